// A mass displaces fluid, so beside a larger finding some differences are its effects.
import { computeMaskVolumeMm3 } from '../volume/masks';
import type { Candidate } from './outlines';

/** Fluid opposite a finding that is this many times as large may be normal, and effaced on that side. */
const MIN_DOMINANT_RATIO = 2;
/** A territory is reported only if it is this many times as large as every other finding. */
const MIN_TERRITORY_RATIO = 2;

/** Blood or a collection of this volume changes the density of a whole side by a few HU. */
const MIN_COLLECTION_MM3 = 5000;

/** Beside such a collection, no territory is reported. */
export const hasLargeCollection = (candidates: readonly Candidate[]): boolean =>
  candidates.some(
    ({ finding, mask }) =>
      ['hyperdense', 'extra-axial'].includes(finding.pattern) &&
      computeMaskVolumeMm3(mask) > MIN_COLLECTION_MM3,
  );

export function reconcileCandidates(candidates: readonly Candidate[]): Candidate[] {
  const measured = candidates.map((candidate) => ({
    candidate,
    volumeMm3: computeMaskVolumeMm3(candidate.mask),
  }));
  const lesions = measured.filter(
    ({ candidate }) => !['ventricular', 'territory'].includes(candidate.finding.pattern),
  );
  const largest = lesions.toSorted((a, b) => b.volumeMm3 - a.volumeMm3).at(0);
  if (!largest) return [...candidates];
  const hasCollection = hasLargeCollection(candidates);
  return measured.flatMap(({ candidate, volumeMm3 }) => {
    const { finding, resemblesFluid } = candidate;
    if (finding.pattern === 'ventricular' && volumeMm3 < largest.volumeMm3) return [];
    if (
      finding.pattern === 'territory' &&
      (hasCollection || volumeMm3 < MIN_TERRITORY_RATIO * largest.volumeMm3)
    )
      return [];
    const isOpposite = finding.side !== largest.candidate.finding.side;
    const mayBeEffect =
      resemblesFluid && isOpposite && largest.volumeMm3 > MIN_DOMINANT_RATIO * volumeMm3;
    if (!mayBeEffect) return [candidate];
    return finding.sideCertain
      ? [{ ...candidate, finding: { ...finding, sideCertain: false } }]
      : [];
  });
}
