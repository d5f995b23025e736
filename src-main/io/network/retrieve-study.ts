import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { NetworkError, type Retrieved } from '@shared/archive/archive';
import { getNodeLabel, type ArchiveNode } from '@shared/archive/archive-node';
import { DIMSE_STATUS } from '@shared/archive/statuses';
import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { formatDiagnostic } from '@shared/diagnostics/format';
import { ignoreProgress } from '@shared/progress';
import { writeDirectoryAtomic } from '../output/atomic-write';
import { getPrivateFileMode, restrictAccess } from '../output/permissions';
import type { RetrieveOptions } from './archive';
import { throwIfAborted } from './connection';
import { ObjectRefusedError, moveObjectInto, type ReceivedObject } from './incoming';
import { readArchiveInventory } from './inventory';
import type { ArchiveInventory, ArchiveProtocol, RetrieveStatus, RetrieveTarget } from './protocol';
import { validateUid } from './query';
import { isNonImageRow } from './storage-classes';

export const INCOMPLETE_FILE_NAME = 'INCOMPLETE.txt';

interface Transfer {
  readonly objects: readonly ReceivedObject[];
  readonly inventory: ArchiveInventory;
  readonly status: RetrieveStatus;
}

/**
 * A retrieval is complete only if no list or count of the archive exceeds what arrived, and at least
 * one of them accounts for all that arrived.
 */
function assessCompleteness({
  objects,
  inventory,
  status,
}: Transfer): Pick<Retrieved, 'complete' | 'imagesComplete' | 'missing' | 'warnings'> {
  const receivedCount = objects.length;
  const receivedUids = new Set(objects.map(({ instanceUid }) => instanceUid));
  const listedUids = new Set(inventory.instances.flatMap((row) => row.instanceUid ?? []));
  const missing = [...listedUids.union(new Set(status.failedUids)).difference(receivedUids)];
  const expectedCount = Math.max(
    receivedCount + missing.length,
    inventory.instances.length,
    inventory.instanceCount ?? 0,
    status.announcedCount ?? 0,
  );
  const isVerified =
    (inventory.isListComplete && receivedUids.isSubsetOf(listedUids)) ||
    inventory.instanceCount === receivedCount ||
    (status.isCountFinal && status.announcedCount === receivedCount);

  const warnings = deduplicateDiagnostics(status.failures);
  if (expectedCount > receivedCount) {
    const missingCount = expectedCount - receivedCount;
    warnings.unshift(createDiagnostic('archive.objects-missing', { missingCount, expectedCount }));
  } else if (!isVerified) {
    const cause = inventory.failure;
    warnings.unshift(createDiagnostic('archive.completeness-unverified', { receivedCount, cause }));
  }
  const complete = warnings.length === 0;
  const missingRows = inventory.instances.filter((row) => !receivedUids.has(row.instanceUid ?? ''));
  const lacksOnlyNonImages =
    inventory.isListComplete &&
    missingRows.length > 0 &&
    missingRows.every(isNonImageRow) &&
    receivedCount + missingRows.length === expectedCount;
  return { complete, imagesComplete: complete || lacksOnlyNonImages, missing, warnings };
}

/** The files are kept as they are. The reader separates them by patient. */
function checkSeriesPatients(objects: readonly ReceivedObject[]): Diagnostic[] {
  const seriesCount = Map.groupBy(objects, (object) => object.seriesUid)
    .values()
    .filter((series) => new Set(series.map((object) => object.patientKey)).size > 1)
    .toArray().length;
  return seriesCount > 0
    ? [createDiagnostic('archive.series-with-several-patients', { seriesCount })]
    : [];
}

async function transferObjects(
  protocol: ArchiveProtocol,
  request: RetrieveTarget,
  directory: string,
  { signal, progress = ignoreProgress }: RetrieveOptions,
): Promise<Transfer> {
  progress('Listing the objects of the study', 0);
  const inventory = await readArchiveInventory(protocol, request, signal);
  const listedCount = inventory.instances.length;
  const objectsByFile = new Map<string, ReceivedObject>();

  async function saveObject(object: ReceivedObject): Promise<void> {
    throwIfAborted(signal);
    const { studyUid, seriesUid = object.seriesUid } = request;
    if (object.studyUid !== studyUid || object.seriesUid !== seriesUid) {
      const diagnostic = createDiagnostic('receiver.object-not-requested');
      throw new ObjectRefusedError(DIMSE_STATUS.doesNotMatch, diagnostic);
    }
    objectsByFile.set(await moveObjectInto(directory, object), object);
    const { size } = objectsByFile;
    if (size <= listedCount) progress(`Receiving ${size} of ${listedCount}`, size / listedCount);
    else progress(`Receiving ${size}`, size / (size + 100));
  }

  const sink = {
    temporaryDirectory: directory,
    fileMode: getPrivateFileMode(directory),
    saveObject,
  };
  const status = await protocol
    .retrieve({ ...request, inventory }, sink, signal)
    .catch((error: unknown): RetrieveStatus => {
      // Many archives answer the retrieval of an unknown study with an unspecific failure.
      const isUnknown = inventory.isListComplete && listedCount + objectsByFile.size === 0;
      if (!isUnknown || !(error instanceof NetworkError) || error.transient) throw error;
      return { failedUids: [], failures: [] };
    });
  throwIfAborted(signal);
  return { objects: [...objectsByFile.values()], inventory, status };
}

function createEmptyRetrievalError(
  node: ArchiveNode,
  { seriesUid }: RetrieveTarget,
  { inventory, status }: Transfer,
): NetworkError {
  const [cause] = status.failures;
  const diagnostic =
    cause || inventory.instances.length + status.failedUids.length > 0
      ? createDiagnostic('archive.nothing-received', { cause })
      : createDiagnostic('archive.not-found', { level: seriesUid ? 'series' : 'study' });
  return new NetworkError(getNodeLabel(node), diagnostic, false);
}

export async function retrieveStudy(
  protocol: ArchiveProtocol,
  node: ArchiveNode,
  studyUid: string,
  output: string,
  options: RetrieveOptions,
): Promise<Retrieved> {
  const { seriesUid, force } = options;
  const request = {
    studyUid: validateUid(studyUid),
    seriesUid: seriesUid && validateUid(seriesUid),
  };
  let stagedDirectory: string | undefined;
  // Called before and after the transfer. Afterwards, an image is replaced only if it arrived again.
  function isReplaceable(file: string): boolean {
    const name = path.basename(file);
    if (name === INCOMPLETE_FILE_NAME) return true;
    if (stagedDirectory) return existsSync(path.join(stagedDirectory, name));
    return /^[\da-f]{8}-.+\.dcm$/.test(name);
  }

  const result = await writeDirectoryAtomic(
    output,
    { force, isReplaceable, populateFlushes: true },
    async (directory) => {
      restrictAccess(directory);
      const transfer = await transferObjects(protocol, request, directory, options);
      const { objects } = transfer;
      if (objects.length === 0) throw createEmptyRetrievalError(node, request, transfer);
      const completeness = assessCompleteness(transfer);
      if (!completeness.complete) {
        const lines = completeness.warnings.map((warning) => formatDiagnostic(warning));
        writeFileSync(
          path.join(directory, INCOMPLETE_FILE_NAME),
          `${[...lines, ...completeness.missing].join('\n')}\n`,
          { mode: getPrivateFileMode(directory), flush: true },
        );
      }
      stagedDirectory = directory;
      const bytes = objects.reduce((sum, object) => sum + object.bytes, 0);
      const warnings = [...completeness.warnings, ...checkSeriesPatients(objects)];
      return { studyUid, output, received: objects.length, bytes, ...completeness, warnings };
    },
  );
  // An output directory that existed has kept its mode.
  if (restrictAccess(output)) return result;
  const warning = createDiagnostic('archive.directory-not-private');
  return { ...result, warnings: [...result.warnings, warning] };
}
