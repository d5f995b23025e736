import { z } from 'zod';
import { parseOrThrow } from '@shared/api/values';
import type { ArchiveNode } from '@shared/archive/archive-node';
import { archiveNodeSchema } from '@shared/schemas/archive-node';
import { serializeDiagnostics, type WithDiagnosticText } from '@shared/diagnostics/serialize';
import type { Archive as InternalArchive } from '../io/network/archive';
import * as pacs from '../workflows/pacs/open-archive';
import { parseLibraryOptions, pathSchema } from './options';

export { NetworkError } from '@shared/archive/archive';
export type { FoundSeries, FoundStudies, FoundStudy, StudyQuery } from '@shared/archive/archive';
export type { Retrieved, Sent, Unsent } from '@shared/archive/archive';
export type { ArchiveNode };

/** The archive's methods, with diagnostics serialized in their results. */
export type Archive = Omit<InternalArchive, 'find' | 'retrieve' | 'send'> & {
  [Name in 'find' | 'retrieve' | 'send']: (
    ...parameters: Parameters<InternalArchive[Name]>
  ) => Promise<WithDiagnosticText<Awaited<ReturnType<InternalArchive[Name]>>>>;
};

const text = z.string();
const signal = z.instanceof(AbortSignal);
const SEARCH_TERMS = {
  patientName: text,
  patientId: text,
  accession: text,
  date: text,
  modality: text,
};

/**
 * The archive at `AET@HOST:PORT`, at a DICOMweb address, or saved under a name. It opens no
 * connection until a method is called.
 */
export function openArchive(node: string | ArchiveNode): Archive {
  // A misspelt `tls` must not give an unencrypted connection, nor a misspelt term match every study.
  const archive = pacs.openArchive(
    typeof node === 'string' ? node : parseOrThrow(archiveNodeSchema.strict(), node),
  );
  return {
    ...archive,
    async find(query = {}, options) {
      parseOrThrow(
        z.strictObject({ ...SEARCH_TERMS, studyUid: text, limit: z.int() }).partial(),
        query,
      );
      return serializeDiagnostics(await archive.find(query, options));
    },
    async retrieve(studyUid, directory, options = {}) {
      parseLibraryOptions({ signal, seriesUid: text, force: z.boolean() }, options);
      return serializeDiagnostics(
        await archive.retrieve(
          parseOrThrow(text, studyUid),
          parseOrThrow(pathSchema, directory),
          options,
        ),
      );
    },
    async send(inputs, options = {}) {
      parseLibraryOptions({ signal, skipHeld: z.boolean() }, options);
      return serializeDiagnostics(
        await archive.send(parseOrThrow(z.array(pathSchema), inputs), options),
      );
    },
  };
}
