import { computeAlignmentTransform } from '@shared/geometry/alignment';
import type { ReviewState } from '@shared/api/reviews';
import { computeShortDigest } from '../../io/cohort/stamps';

const CODE_LENGTH = 4;

/**
 * A tag such as "by hand 3F2A", which distinguishes the series of a changed plane from earlier ones
 * in an archive. Its code depends only on the transform. The default automatic plane has no tag.
 */
export function createPlaneTag({
  plane,
  pitchDeg,
  used,
  automatic,
}: ReviewState): string | undefined {
  if (used === 'automatic' && pitchDeg === 0 && !automatic?.parameters?.box) return undefined;
  const matrix = computeAlignmentTransform({ plane, pitchDeg }).flat();
  const digest = computeShortDigest(matrix.map((entry) => Math.round(entry * 1e6)));
  const code = digest.slice(0, CODE_LENGTH).toUpperCase();
  return used === 'manual' ? `by hand ${code}` : code;
}
