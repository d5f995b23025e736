import { formatRowName } from '@shared/results/cohort';
import type { CohortScan } from '../../io/cohort/records';

/** The scans of a batch that share a transform. Each has its own record and summary row. */
export interface CohortStudy {
  readonly scans: readonly CohortScan[];
  /** Scans that are no longer in the input. Their outputs stay, and so does a review of one. */
  readonly removedScans: readonly CohortScan[];
}

/** A scan without a study is a study of one. */
export const getStudyId = ({ study, id }: CohortScan): string => study?.id ?? id;

export const formatCohortScanName = ({ input, series }: CohortScan): string =>
  formatRowName({ input, series: series?.id });

/** Collects scans by the study that discovery assigned to them. */
export function collectCohortStudies(
  scans: readonly CohortScan[],
  removedScans: readonly CohortScan[] = [],
): CohortStudy[] {
  const compareStems = (a: CohortScan, b: CohortScan): number => (a.stem < b.stem ? -1 : 1);
  const removedByStudy = Map.groupBy(removedScans, getStudyId);
  return [...Map.groupBy(scans, getStudyId)].map(([id, studyScans]) => ({
    scans: studyScans.toSorted(compareStems),
    removedScans: (removedByStudy.get(id) ?? []).toSorted(compareStems),
  }));
}
