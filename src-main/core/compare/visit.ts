import type { Point } from '@shared/geometry/affine';
import { getSpacingMm, countVoxels, getVoxelVolumeMm3 } from '@shared/geometry/grid';
import { computeMaskBox, computePointsBox, cropVolume, expandBox } from '../volume/boxes';
import { computeDensity } from '../body/density';
import type { WeightedMask } from '../body/match-frame';
import { createTissueMask } from '../registration/patches';
import {
  MIN_REGISTRATION_SLICE_COUNT,
  buildPyramid,
  type PyramidContrast,
} from '../registration/pyramid';
import { isHounsfield } from '../volume/hounsfield';
import { computeMaskVolumeMm3 } from '../volume/masks';
import { resample } from '../resample/resample';
import type { Image, Mask, Volume } from '../volume/volume';

/** One of the two scans, with the organ to follow if it has been outlined. */
export interface Visit {
  readonly volume: Volume;
  readonly mask?: Mask;
}

/** A visit with the intensity mapping that suits registration to the other visit. */
export interface ClassifiedVisit extends Visit {
  readonly contrast: PyramidContrast;
}

/** The lengths that suit a head are scaled to other subjects by their volume. */
const HEAD_MM3 = 3_500_000;
/** A patch must span several voxels, however small the subject. */
const MIN_SIZE_PER_VOXEL_MM = 0.4;
/** The approximate voxel counts for measuring a subject's size and for computing its axes. */
const SAMPLE_VOXEL_COUNTS = { size: 48 ** 3, axes: 160 ** 3 };

export function classifyContrasts(a: Visit, b: Visit): [ClassifiedVisit, ClassifiedVisit] {
  const isCt = [a, b].map(({ volume }) => isHounsfield(volume));
  const getContrast = (i: number): PyramidContrast =>
    !isCt[i] ? 'mr' : isCt[1 - i] ? 'ct' : 'ct beside mr';
  return [
    { ...a, contrast: getContrast(0) },
    { ...b, contrast: getContrast(1) },
  ];
}

function downsampleVisit({ volume, contrast }: ClassifiedVisit, voxelCount: number): Image {
  const spacing = Math.cbrt((countVoxels(volume) * getVoxelVolumeMm3(volume)) / voxelCount);
  return buildPyramid(volume, spacing, contrast === 'mr' ? 'mr' : 'ct').finest;
}

export const measureTissueMm3 = (visit: ClassifiedVisit): number =>
  computeMaskVolumeMm3(createTissueMask(downsampleVisit(visit, SAMPLE_VOXEL_COUNTS.size)));

/** The subject's size relative to a head, with a lower bound that depends on the voxel size. */
export function computeRelativeSize(volumeMm3: number, visits: readonly Visit[]): number {
  const voxelMm = Math.max(...visits.map(({ volume }) => Math.cbrt(getVoxelVolumeMm3(volume))));
  return Math.max(Math.cbrt(volumeMm3 / HEAD_MM3), MIN_SIZE_PER_VOXEL_MM * voxelMm);
}

/** The mask cropped to its bounding box plus `marginMm`. */
export const cropMask = (mask: Mask, marginMm = 2 * Math.max(...getSpacingMm(mask))): Mask =>
  cropVolume(mask, expandBox(mask, computeMaskBox(mask), marginMm));

/**
 * The scan cropped to `points` plus `marginMm`, or the whole scan if the crop is too thin to
 * register.
 */
export function cropAroundPoints(
  volume: Volume,
  points: Point<'world'>[],
  marginMm: number,
): Volume {
  const box = expandBox(volume, computePointsBox(volume, points), marginMm);
  const isThin = box.first.some(
    (first, axis) => box.last[axis] - first < MIN_REGISTRATION_SLICE_COUNT,
  );
  return isThin ? volume : cropVolume(volume, box);
}

/** The input for body coordinates: the organ's mask if there is one, or else all tissue. */
export function createWeightedMask(visit: ClassifiedVisit): WeightedMask {
  if (!visit.mask) {
    const density = downsampleVisit(visit, SAMPLE_VOXEL_COUNTS.axes);
    return { mask: createTissueMask(density), density };
  }
  const mask = cropMask(visit.mask);
  const image = resample(visit.volume, mask, { type: 'float32', interpolation: 'linear' });
  return { mask, density: computeDensity(image, visit.contrast !== 'mr' || undefined) };
}
