// Whether the first and last slices of a stack cut through the head.
import { composeAffines, getColumn, invertAffine, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { normalise } from '@shared/geometry/vector';
import { computeOtsuThreshold } from '../statistics';
import { downsample } from '../volume/downsample';
import { getScaling, type Volume } from '../volume/volume';
import type { PlacedTemplate } from './atlas';

export interface SliceCoverage {
  /** The fractions of the template's brain that lie before the first slice and after the last. */
  readonly missingBrainFractions: readonly [number, number];
  /** Each end slice lies outside the scalp, except an inferior one, which always cuts the neck. */
  readonly endsOutsideHead: boolean;
}

/** Every seventh voxel of the template's brain gives the fractions to three decimals. */
const SAMPLE_STRIDE = 7;
/** An end slice may have tissue over this fraction of the brain: an ear, the nose, or the vertex. */
const MAX_END_TISSUE_FRACTION = 0.1;
/** The cosine with the superior axis above which a stack counts as axial. */
const MIN_AXIAL_COSINE = Math.SQRT1_2;
const THRESHOLD_VOXEL_MM = 6;

/** The slices are along the third axis of `volume`, as they are in a DICOM series. */
export function measureSliceCoverage(
  volume: Volume,
  { template: { brain }, worldFromTemplate }: PlacedTemplate,
): SliceCoverage {
  const [columnCount, rowCount, sliceCount] = volume.shape;
  const voxelFromTemplateVoxel = composeAffines(
    invertAffine(volume.affine),
    composeAffines(worldFromTemplate, brain.affine),
  );
  const threshold = computeOtsuThreshold(downsample(volume, THRESHOLD_VOXEL_MM).data);
  const { slope, intercept } = getScaling(volume);
  const endSlices = [0, sliceCount - 1];
  const outsideCounts = [0, 0];
  const tissueCounts = [0, 0];
  let sampleCount = 0;
  for (let index = 0; index < brain.data.length; index += SAMPLE_STRIDE) {
    if (!brain.data[index]) continue;
    sampleCount++;
    const position = transformPoint(voxelFromTemplateVoxel, unravelIndex(brain, index));
    const [column, row, slice] = position.map(Math.round);
    if (slice < 0) outsideCounts[0]++;
    if (slice >= sliceCount) outsideCounts[1]++;
    if (column < 0 || column >= columnCount || row < 0 || row >= rowCount) continue;
    endSlices.forEach((endSlice, end) => {
      const value = volume.data[column + columnCount * (row + rowCount * endSlice)];
      if (value * slope + intercept > threshold) tissueCounts[end]++;
    });
  }
  const [, , superiorCosine] = normalise(getColumn(volume.affine, 2));
  const isInferior = [superiorCosine > MIN_AXIAL_COSINE, superiorCosine < -MIN_AXIAL_COSINE];
  return {
    missingBrainFractions: [outsideCounts[0] / sampleCount, outsideCounts[1] / sampleCount],
    endsOutsideHead: tissueCounts.every(
      (count, end) => isInferior[end] || count <= MAX_END_TISSUE_FRACTION * sampleCount,
    ),
  };
}
