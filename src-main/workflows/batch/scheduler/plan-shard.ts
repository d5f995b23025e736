import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Progress } from '@shared/progress';
import type { Shard } from '@shared/schemas/study-options';
import { toRelativePath } from '../../../io/cohort/layout';
import { computeScanId, listSourceScans, type SourceListing } from '../../../io/cohort/list-scans';
import {
  readScanRecords,
  writeScanRecord,
  type CohortScan,
  type FoundScan,
  type ScanRecord,
} from '../../../io/cohort/records';
import type { ScanSource } from '../../../io/discovery/find-sources';
import { assignStudies } from '../../discovery/cohort/assign-studies';
import { describeFiles } from '../../discovery/cohort/describe-files';
import { createInputDirectoryFilter } from '../../discovery/cohort/output-separation';
import { findMatchingScans } from '../../discovery/filter-scans';
import { collectCohortStudies, type CohortStudy } from '../cohort-study';
import { createStemAllocator } from '../manifest/output-names';
import { isGroupedByStudy, type Batch } from '../manifest/settings';
import { runOnWorkers } from './batch-worker';
import type { BatchResources } from './run-studies';
import { selectShardSources } from './shards';

export interface ShardPlan {
  readonly scans: readonly CohortScan[];
  readonly studies: readonly CohortStudy[];
  /** The number of DICOM series that are not volumes. */
  readonly skippedCount: number;
  readonly warnings: readonly Diagnostic[];
}

export interface ShardPlanOptions extends BatchResources {
  readonly shard?: Shard;
  /** Only the DICOM series that match one of these. */
  readonly series?: readonly string[];
  readonly progress: Progress;
}

async function listSources(
  batch: Batch,
  sources: readonly ScanSource[],
  { coreCount, progress }: ShardPlanOptions,
): Promise<SourceListing[]> {
  const listings: SourceListing[] = [];
  const entries = [...sources.entries()];
  await runOnWorkers(entries, { workerCount: coreCount }, async ([index, source], worker) => {
    progress('Finding the scans', index / sources.length);
    listings[index] = await (source.kind === 'file'
      ? listSourceScans(batch, source)
      : worker.call('listScans', { batch, source }));
  });
  return listings;
}

/** Selectors are matched within each DICOM study. Scans that are files are all kept. */
function filterCohortSeries(
  scans: readonly FoundScan[],
  selectors: readonly string[],
): { scans: readonly FoundScan[]; warnings: Diagnostic[] } {
  if (selectors.length === 0) return { scans, warnings: [] };
  const candidates = scans.flatMap((scan) => {
    const header = { uid: scan.series?.uid, description: scan.listing?.description };
    return scan.series ? [{ scan, series: scan.series.id, header }] : [];
  });
  const studies = [...Map.groupBy(candidates, ({ scan }) => scan.visit ?? scan.input).values()];
  const matches = selectors.map((selector) =>
    studies.flatMap((study) => findMatchingScans(study, selector)).map(({ scan }) => scan),
  );
  const selected = new Set(matches.flat());
  return {
    scans: scans.filter((scan) => !scan.series || selected.has(scan)),
    warnings: selectors
      .filter((_, index) => matches[index].length === 0)
      .map((selector) => createDiagnostic('batch.series-not-found', { selector })),
  };
}

/** Gives an error to each scan whose outputs would be written among the inputs. */
function rejectOutputsAmongInputs(
  { output }: Batch,
  scans: readonly CohortScan[],
  sources: readonly ScanSource[],
): CohortScan[] {
  const holdsInput = createInputDirectoryFilter(sources);
  return scans.map((scan) => {
    const directory = path.dirname(path.join(output, scan.stem));
    if (scan.error || !holdsInput(directory)) return scan;
    return { ...scan, error: createDiagnostic('batch.output-inside-input', { file: directory }) };
  });
}

/** A scan keeps its stem once it has outputs. */
export function assignStems(
  batch: Batch,
  scans: readonly FoundScan[],
  allSources: readonly ScanSource[],
  records: readonly ScanRecord[],
): CohortScan[] {
  const existingStems = new Map(
    records.filter(({ files }) => files.length > 0).map(({ scan }) => [scan.id, scan.stem]),
  );
  const allocateStem = createStemAllocator(batch, existingStems);
  // Every shard allocates stems for all files in the same order, so they agree without communicating.
  for (const source of allSources.filter(({ kind }) => kind === 'file')) {
    const input = toRelativePath(batch.root, source.path);
    allocateStem({ id: computeScanId(input), input });
  }
  return scans.map((scan) => ({ ...scan, stem: allocateStem(scan) }));
}

/** Updates `gone` in the records of scans that have left or returned, and returns the removed scans. */
export async function markRemovedScans(
  { root, output }: Batch,
  records: readonly ScanRecord[],
  scans: readonly CohortScan[],
  allSources: readonly ScanSource[],
  shardSources: readonly ScanSource[],
): Promise<CohortScan[]> {
  const getNames = (sources: readonly ScanSource[]): Set<string> =>
    new Set(sources.map((source) => toRelativePath(root, source.path)));
  const scanIds = new Set(scans.map(({ id }) => id));
  const allNames = getNames(allSources);
  const shardNames = getNames(shardSources);
  const removedScans: CohortScan[] = [];
  for (const record of records) {
    const { id, source } = record.scan;
    const wasGone = record.gone ?? false;
    const belongsToOtherShard = allNames.has(source) && !shardNames.has(source);
    const gone = !scanIds.has(id) && (wasGone || !belongsToOtherShard);
    if (gone !== wasGone) await writeScanRecord(output, { ...record, gone });
    if (gone) removedScans.push(record.scan);
  }
  return removedScans;
}

/** This shard's scans, with their output stems and their studies. */
export async function planShard(
  batch: Batch,
  allSources: readonly ScanSource[],
  options: ShardPlanOptions,
): Promise<ShardPlan> {
  const recordedScans = new Map(readScanRecords(batch.output).map(({ scan }) => [scan.id, scan]));
  const isGrouped = isGroupedByStudy(batch);
  const files = isGrouped ? await describeFiles(batch, allSources, recordedScans, options) : [];
  const sources = await selectShardSources(batch, allSources, files, options);
  const listings = await listSources(batch, sources, options);
  const found = filterCohortSeries(
    listings.flatMap(({ scans }) => scans),
    options.series ?? [],
  );

  // Other shards may have written records while this one was listing.
  const records = [...readScanRecords(batch.output)];
  const stemmedScans = assignStems(batch, found.scans, allSources, records);
  const namedScans = rejectOutputsAmongInputs(batch, stemmedScans, allSources);
  const { scans, warnings } = isGrouped
    ? assignStudies(batch, namedScans, files)
    : { scans: namedScans, warnings: [] };
  const removedScans = await markRemovedScans(batch, records, scans, allSources, sources);
  return {
    scans,
    studies: collectCohortStudies(scans, removedScans),
    skippedCount: listings.reduce(
      (count, { skipped }) => count + skipped,
      namedScans.length - scans.length,
    ),
    warnings: [...found.warnings, ...warnings],
  };
}
