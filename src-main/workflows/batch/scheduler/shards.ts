import type { Shard } from '@shared/schemas/study-options';
import type { ScanSource } from '../../../io/discovery/find-sources';
import { bundleSources } from '../../discovery/cohort/bundle-sources';
import type { DescribedFile } from '../../discovery/cohort/describe-files';
import { isGroupedByStudy, type Batch } from '../manifest/settings';
import { runOnWorkers } from './batch-worker';

async function readStudyUids(
  sources: readonly ScanSource[],
  workerCount: number,
): Promise<Map<ScanSource, string[]>> {
  const studyUids = new Map<ScanSource, string[]>();
  const dicomSources = sources.filter(({ kind, error }) => kind !== 'file' && !error);
  await runOnWorkers(dicomSources, { workerCount }, async (source, worker) => {
    studyUids.set(source, await worker.call('sampleStudyUids', source.path));
  });
  return studyUids;
}

/** A shard takes every Nth bundle of sources that may share a study, so that no study is split. */
export async function selectShardSources(
  batch: Batch,
  sources: readonly ScanSource[],
  files: readonly DescribedFile[],
  { shard, coreCount }: { readonly shard?: Shard; readonly coreCount: number },
): Promise<readonly ScanSource[]> {
  if (!shard || shard.count === 1) return sources;
  const bundles = isGroupedByStudy(batch)
    ? bundleSources(batch, sources, files, await readStudyUids(sources, coreCount))
    : sources.map((source) => [source]);
  const selected = new Set(
    bundles.filter((_, index) => index % shard.count === shard.index - 1).flat(),
  );
  return sources.filter((source) => selected.has(source));
}
