// Validates a user's label map against FreeSurfer's numbering.
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { add, dot, normalise, subtract, type Vec3 } from '@shared/geometry/vector';
import { FREESURFER_REGIONS, UNPAIRED_FREESURFER_LABELS } from '@shared/results/region-labels';
import type { LabelVolume } from '../registration/displacement-field';
import { findLabelValues, isUnlabelled } from '../volume/labels';
import { createVolume, toImage, type Volume } from '../volume/volume';
import { createCentroidFinder } from './label-statistics';

/** A pair is lateral if the line from its left to its right part is within 45° of the mean line. */
const MIN_LATERAL_COSINE = Math.SQRT1_2;
/** Parcels beside the midline lie so close together that their line can have any direction. */
const MIN_LATERAL_FRACTION = 0.7;
/** The mean line may deviate from the header's left-right axis by 70°. */
const MIN_RIGHTWARD_COSINE = 0.35;

const KNOWN_LABELS = new Set([
  ...FREESURFER_REGIONS.flatMap(({ left, right }) => [...left, ...right]),
  ...UNPAIRED_FREESURFER_LABELS,
]);

/** The labels as 16-bit integers, with 0 in place of those that the table lacks. */
export const toKnownLabels = (volume: Volume): LabelVolume =>
  createVolume(
    volume,
    new Uint16Array(toImage(volume).data.map((value) => (KNOWN_LABELS.has(value) ? value : 0))),
  );

/** For each region that has both parts, the unit vector from its left part to its right part. */
export function computePairDirections(labels: LabelVolume): Vec3[] {
  const findCentroid = createCentroidFinder(labels);
  return FREESURFER_REGIONS.flatMap((region): Vec3[] => {
    const left = findCentroid(region.left);
    const right = findCentroid(region.right);
    return left && right ? [normalise(subtract(right, left))] : [];
  });
}

/** Another numbering would be paired wrongly, so the pairs must lie left and right of each other. */
export function areLateralPairs(directions: readonly Vec3[]): boolean {
  const meanDirection = normalise(directions.reduce(add, [0, 0, 0]));
  const lateralCount = directions.filter(
    (direction) => dot(direction, meanDirection) > MIN_LATERAL_COSINE,
  ).length;
  return (
    lateralCount >= MIN_LATERAL_FRACTION * directions.length &&
    meanDirection[0] > MIN_RIGHTWARD_COSINE
  );
}

/** The labels as 16-bit integers, with a warning for those that the table will omit. */
export function parseFreeSurferLabels(volume: Volume): {
  labels: LabelVolume;
  warnings: Diagnostic[];
} {
  const values = findLabelValues(volume);
  if (!values) throw new InputError(createDiagnostic('regions.not-a-label-map'));
  const labels = toKnownLabels(volume);
  const directions = computePairDirections(labels);
  if (directions.length === 0) throw new InputError(createDiagnostic('regions.no-label-pairs'));
  if (!areLateralPairs(directions)) {
    throw new InputError(createDiagnostic('regions.labels-on-wrong-sides'));
  }
  const unknown = values.filter((value) => !isUnlabelled(value) && !KNOWN_LABELS.has(value));
  const warnings =
    unknown.length > 0 ? [createDiagnostic('regions.unknown-labels', { labels: unknown })] : [];
  return { labels, warnings };
}
