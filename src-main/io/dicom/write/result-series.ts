// Writes objects that are not slices of a scan, such as pictures and reports, as one series.
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { TaggedDataSet } from 'dcmjs';
import { writeDirectoryAtomic } from '../../output/atomic-write';
import type { OutputOptions } from '../../output/output-checks';
import type { Scan } from '../../scans/scan';
import { listScanFiles } from '../../scans/scan-files';
import type { WrittenScan } from '../../scans/write-scan';
import { getInstalledVersion } from '../../shipped/installation';
import type { InstanceReference } from '../source';
import { encodeFileChunks, toTaggedDataSet } from './encode';
import { encodeDataSet } from './encode-elements';
import { encodeInstance } from './instance';
import { MANUFACTURER_NAME } from './own-output';
import { getPatientAndStudyAttributes } from './patient-and-study';
import {
  assignSeriesNumber,
  createDerivedSeriesAttributes,
  deriveSeriesUid,
  digestContent,
  deriveSyntheticUid,
  encodeCurrentDateTime,
  formatSeriesDescription,
  type SeriesName,
  type SeriesProduct,
} from './series-metadata';
import type { SeriesSet } from './series-set';
import { convertToSourceCharacterSet } from './source-character-set';
import { createDecodedHeader, decodeSourceHeader, type DecodedHeader } from './source-header';
import { deriveUid } from './uids';

export interface ResultSeriesOptions extends OutputOptions {
  /** The scan whose patient and study the result belongs to. */
  readonly source: Scan;
  /** The series description, such as "Midplane report". */
  readonly title: string;
  readonly seriesSet?: SeriesSet;
  /** Replaces the content as the seed of the UIDs, for a document that holds its creation time. */
  readonly uidSeed?: string;
}

export interface ResultInstance {
  readonly attributes: TaggedDataSet;
  readonly pixels?: Uint8Array;
}

export interface ResultSeriesContent {
  readonly product: SeriesProduct;
  readonly classUid: string;
  /** By default, the number follows the source's, and the name is the title. */
  readonly naming?: SeriesName & { readonly number: number };
  /** `header` is the source's. */
  createInstances(header: DecodedHeader, studyUid: string): readonly ResultInstance[];
}

export interface WrittenResultSeries extends WrittenScan {
  readonly seriesUid: string;
  readonly instances: readonly InstanceReference[];
}

/** A source that Midplane wrote from another format has the time of writing in these. */
const UNHASHED_KEYWORDS = ['StudyDate', 'SeriesDate', 'SeriesTime'];

/** Writes a directory with one file for each instance. The UIDs are hashes of the content. */
export async function writeResultSeries(
  output: string,
  { product, classUid, naming, createInstances }: ResultSeriesContent,
  options: ResultSeriesOptions,
): Promise<WrittenResultSeries> {
  const { source, title, seriesSet, uidSeed } = options;
  const header = await decodeSourceHeader(source.dicom);
  const version = getInstalledVersion();
  const name = naming ?? { sourceName: '', suffix: title };
  const shared = {
    ...getPatientAndStudyAttributes(header, () =>
      deriveSyntheticUid('study', source.volume, seriesSet),
    ),
    ...createDerivedSeriesAttributes(header, version),
    ...toTaggedDataSet({
      Manufacturer: MANUFACTURER_NAME,
      SoftwareVersions: version,
      SeriesNumber: naming?.number ?? assignSeriesNumber(product, header, options).number,
    }),
  };
  const unhashed = toTaggedDataSet(Object.fromEntries(UNHASHED_KEYWORDS.map((key) => [key, []])));
  const [studyUid] = createDecodedHeader(shared).values('StudyInstanceUID');
  const contents = createInstances(header, studyUid).map(({ attributes, pixels }, index) => ({
    elements: encodeDataSet({ ...attributes, ...toTaggedDataSet({ InstanceNumber: index + 1 }) }),
    pixels,
  }));
  const seriesUid = uidSeed
    ? deriveSeriesUid([], uidSeed)
    : deriveSeriesUid(
        [encodeDataSet({ ...shared, ...unhashed }), ...contents.map(({ elements }) => elements)],
        JSON.stringify([name.sourceName, name.suffix]),
        ...contents.map(({ pixels }) => digestContent(pixels ?? '')),
      );
  const seriesElements = encodeDataSet({
    ...shared,
    ...toTaggedDataSet({ SeriesDescription: formatSeriesDescription(name, seriesUid) }),
  });
  const [seriesPart, ...instanceParts] = convertToSourceCharacterSet(
    [seriesElements, ...contents.map(({ elements }) => elements)],
    header.characterSet,
  );
  const now = encodeCurrentDateTime();
  const instances = contents.map((_, index) => ({
    classUid,
    instanceUid: deriveUid(seriesUid, `${index + 1}`),
  }));
  const inputs = [...(options.inputs ?? []), ...listScanFiles(source)];
  await writeDirectoryAtomic(output, { ...options, inputs }, async (directory) => {
    for (const [index, { pixels }] of contents.entries()) {
      const identity = { classUid, uid: instances[index].instanceUid, version };
      const instanceElements = encodeInstance(identity, { SeriesInstanceUID: seriesUid });
      await writeFile(
        path.join(directory, `${String(index + 1).padStart(4, '0')}.dcm`),
        encodeFileChunks([now, seriesPart, instanceParts[index], ...instanceElements], pixels),
      );
    }
  });
  return { files: [output], warnings: [], seriesUid, instances };
}
