// Collects what decides the study of each scan file in a batch.
import path from 'node:path';
import { clamp } from '@shared/geometry/vector';
import { getBidsSession } from '../../../io/cohort/bids';
import { toRelativePath } from '../../../io/cohort/layout';
import { computeScanId, listFileScan } from '../../../io/cohort/list-scans';
import type { CohortScan } from '../../../io/cohort/records';
import { mayHoldLabels, type FileMetadata } from '../../../io/discovery/file-metadata';
import type { ScanSource } from '../../../io/discovery/find-sources';
import { getBidsSubject } from '../../../io/discovery/scan-names';
import { runOnWorkers } from '../../batch/scheduler/batch-worker';
import type { BatchResources } from '../../batch/scheduler/run-studies';
import type { Batch } from '../../batch/manifest/settings';
import type { GroupingInput } from '../grouping-input';
import { indexDicomSources, indexFileScopes } from '../search-scopes';

/** The memory of a thread that reads the label map of a large CT. */
const READER_THREAD_BYTES = 2 ** 29;

/** Every shard describes every file, so that all shards agree on the studies. */
export interface DescribedFile extends GroupingInput {
  readonly metadata?: FileMetadata;
}

export const indexCohortDicomSources = (
  { root }: Batch,
  sources: readonly ScanSource[],
): ReturnType<typeof indexDicomSources> =>
  indexDicomSources(
    sources
      .filter(({ kind }) => kind !== 'file')
      .map((source) => toRelativePath(root, source.path)),
  );

/** Reads only what grouping needs: the possible label maps, and the grids of the scans near them. */
async function readGroupingMetadata(
  batch: Batch,
  files: readonly GroupingInput[],
  sources: readonly ScanSource[],
  recordedScans: ReadonlyMap<string, CohortScan>,
  { coreCount, memoryBytes }: BatchResources,
): Promise<Map<GroupingInput, FileMetadata>> {
  const metadata = new Map<GroupingInput, FileMetadata>();
  const resolvePath = (file: GroupingInput): string => path.join(batch.root, file.path);
  const workerCount = clamp(Math.floor(memoryBytes / READER_THREAD_BYTES), 1, coreCount);
  const readInThreads = (selected: readonly GroupingInput[]): Promise<void> =>
    runOnWorkers(selected, { workerCount }, async (file, worker) => {
      metadata.set(file, await worker.call('readFileMetadata', resolvePath(file)));
    });
  const findScopes = indexFileScopes(files);
  const findDicomSources = indexCohortDicomSources(batch, sources);
  const hasNeighbours = ({ path: file }: GroupingInput): boolean => {
    const scopes = findScopes(file);
    return (
      scopes.pairedDirectories.length > 1 ||
      scopes.sameSubjectNearby.length > 1 ||
      findDicomSources(file).length > 0
    );
  };

  const possibleLabelMaps: GroupingInput[] = [];
  for (const file of files.filter(hasNeighbours)) {
    const { stamp } = listFileScan(batch, { path: resolvePath(file), kind: 'file' });
    const recorded = recordedScans.get(file.id);
    if (recorded?.facts && recorded.stamp === stamp) metadata.set(file, recorded.facts);
    else if (await mayHoldLabels(resolvePath(file))) possibleLabelMaps.push(file);
    else metadata.set(file, { labels: false });
  }
  await readInThreads(possibleLabelMaps);

  const isLabelMap = (file: GroupingInput): boolean => Boolean(metadata.get(file)?.labels);
  const searchedScopes = new Set(
    files.filter(isLabelMap).flatMap((file) => {
      const scopes = findScopes(file.path);
      const hasOnlyLabelMaps = scopes.sameDirectory.every(isLabelMap);
      return [scopes.pairedDirectories, hasOnlyLabelMaps ? scopes.sameSubjectNearby : []];
    }),
  );
  const candidates = new Set([...searchedScopes].flat());
  await readInThreads([...candidates].filter((file) => !metadata.get(file)?.grid));
  return metadata;
}

/** `recordedScans` are those of an earlier run, by id. An unchanged file is not read again. */
export async function describeFiles(
  batch: Batch,
  sources: readonly ScanSource[],
  recordedScans: ReadonlyMap<string, CohortScan>,
  resources: BatchResources,
): Promise<DescribedFile[]> {
  const files = sources
    .filter(({ kind, error }) => kind === 'file' && !error)
    .map((source): GroupingInput => {
      const relativePath = toRelativePath(batch.root, source.path);
      return {
        id: computeScanId(relativePath),
        path: relativePath,
        patient: { bidsSubject: getBidsSubject(relativePath) },
        bidsSession: getBidsSession(batch, source.path),
      };
    });
  const outsideSessions = files.filter(({ bidsSession }) => !bidsSession);
  const metadataByFile = await readGroupingMetadata(
    batch,
    outsideSessions,
    sources,
    recordedScans,
    resources,
  );
  return files.map((file) => {
    const metadata = metadataByFile.get(file);
    return { ...file, metadata, isLabelMap: metadata?.labels, geometry: metadata?.grid };
  });
}
