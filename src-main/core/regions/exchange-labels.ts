// A mirror image of a segmentation needs its left and right labels exchanged.
import { OPPOSITE_LABELS, UNPAIRED_FREESURFER_LABELS } from '@shared/results/region-labels';
import { toStoredValue } from '../resample/resample';
import { findLabelValues } from '../volume/labels';
import { getScaling, type Volume, type VoxelArray } from '../volume/volume';
import { areLateralPairs, computePairDirections, toKnownLabels } from './freesurfer-labels';

/** Fewer pairs can lie left and right by chance, so nearly all labels must then be FreeSurfer's. */
const MIN_CONCLUSIVE_PAIR_COUNT = 5;
const MIN_KNOWN_FRACTION = 0.8;

export interface LabelExchange {
  /** Maps voxels that have the volume's type and scaling. */
  readonly exchangeLabels: (data: VoxelArray) => VoxelArray;
  /** The labels that are not in the table, and so keep their numbers. */
  readonly unknownLabels: readonly number[];
}

/** Undefined unless the labels are FreeSurfer's, and lie on the sides that they name. */
export function planLabelExchange(volume: Volume): LabelExchange | undefined {
  const labels = findLabelValues(volume)?.map(Math.round) ?? [];
  const presentLabels = new Set(labels);
  if (!labels.some((label) => presentLabels.has(OPPOSITE_LABELS.get(label) ?? 0))) return undefined;
  const unknownLabels = labels.filter(
    (label) => !OPPOSITE_LABELS.has(label) && !UNPAIRED_FREESURFER_LABELS.includes(label),
  );
  const directions = computePairDirections(toKnownLabels(volume));
  const isConclusive =
    directions.length >= MIN_CONCLUSIVE_PAIR_COUNT ||
    1 - unknownLabels.length / labels.length >= MIN_KNOWN_FRACTION;
  if (!isConclusive || !areLateralPairs(directions)) return undefined;

  const { slope, intercept } = getScaling(volume);
  const storedOpposites = new Map(
    [...OPPOSITE_LABELS].map(([label, opposite]) => [label, toStoredValue(volume, opposite)]),
  );
  return {
    exchangeLabels: (data) =>
      data.map((stored) => storedOpposites.get(Math.round(stored * slope + intercept)) ?? stored),
    unknownLabels,
  };
}
