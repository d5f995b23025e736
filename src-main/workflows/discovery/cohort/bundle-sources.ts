import path from 'node:path';
import { toRelativePath } from '../../../io/cohort/layout';
import type { ScanSource } from '../../../io/discovery/find-sources';
import type { Batch } from '../../batch/manifest/settings';
import { formatGroupingKey, groupScansIntoStudies } from '../group-studies';
import { groupBySharedKeys } from '../shared-keys';
import { indexCohortDicomSources, type DescribedFile } from './describe-files';

/**
 * Groups the sources that may contain scans of one study, so that one shard gets them all.
 * `studyUids` has the sampled study UIDs of each DICOM source.
 */
export function bundleSources(
  batch: Batch,
  sources: readonly ScanSource[],
  files: readonly DescribedFile[],
  studyUids: ReadonlyMap<ScanSource, readonly string[]>,
): ScanSource[][] {
  const findDicomSources = indexCohortDicomSources(batch, sources);
  const keysByFile = new Map<string, string[]>();
  for (const { key, scans } of groupScansIntoStudies(files, 'study')) {
    for (const { scan, parent } of scans) {
      const dicomSources = scan.isLabelMap && !parent ? findDicomSources(scan.path) : [];
      const sourceKeys = dicomSources.map((source) => `source ${source}`);
      keysByFile.set(scan.path, [formatGroupingKey(key), ...sourceKeys]);
    }
  }
  return groupBySharedKeys(sources, (source) => {
    const relativePath = toRelativePath(batch.root, source.path);
    const directory = source.kind === 'file' ? path.posix.dirname(relativePath) : relativePath;
    return [
      `source ${relativePath}`,
      ...(keysByFile.get(relativePath) ?? []),
      ...(studyUids.get(source) ?? []).map((uid) => `dicom ${uid}`),
      ...(batch.settings.group === 'folder' ? [`folder ${directory}`] : []),
    ];
  });
}
