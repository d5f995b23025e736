import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getReviewReasons, type Quality, type RuleResult } from '@shared/diagnostics/quality';
import type { RegionRow } from '@shared/results/region-result';
import type { AssessedRegionRegistration } from './register-regions';

/** Correct registrations score at least 0.21, in CT, and about 0.3 in MR. */
const MIN_SIMILARITY = 0.15;
/** Healthy T1 heads have under 1 mL. */
const MAX_MISMATCH_ML = 8;

/** The review reasons of the template's regions, including those inherited from the brain mask. */
export const checkRegionRegistration = (
  { contrast, similarity, mismatchMl }: AssessedRegionRegistration,
  maskQuality: Quality,
): RuleResult[] =>
  contrast === 'functional'
    ? [createDiagnostic('regions.functional-without-reference')]
    : [
        similarity < MIN_SIMILARITY &&
          createDiagnostic('regions.low-similarity', { similarity, minSimilarity: MIN_SIMILARITY }),
        mismatchMl > MAX_MISMATCH_ML &&
          createDiagnostic('regions.unmatched-tissue', {
            volumeMl: mismatchMl,
            maxMl: MAX_MISMATCH_ML,
          }),
        ...getReviewReasons(maskQuality),
      ];

/** A volume index needs review beyond this multiple of the largest healthy one, and beyond `MIN_EXTREME_INDEX`. */
const EXTREME_INDEX_RATIO = 2;
const MIN_EXTREME_INDEX = 30;

/** A lesion with the signal of fluid can displace the regions and leave no mismatch. Their volumes then show it. */
export function checkVolumeIndices(rows: readonly RegionRow[]): RuleResult {
  const extremeRows = rows.filter(({ volumeIndex, healthyVolumeIndex: range, truncated }) => {
    if (!range || truncated) return false;
    return (
      Math.abs(volumeIndex) >
      Math.max(MIN_EXTREME_INDEX, EXTREME_INDEX_RATIO * Math.max(-range.min, range.max))
    );
  });
  return (
    extremeRows.length > 0 &&
    createDiagnostic('regions.extreme-volume-index', {
      regions: extremeRows.map(({ name }) => name),
    })
  );
}
