import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Point } from '@shared/geometry/affine';
import { dilate, erode } from '../../volume/morphology';
import type { Image, Mask } from '../../volume/volume';
import { createMask } from '../../volume/masks';
import { computeMaskBox, cropVolume, expandBox } from '../../volume/boxes';
import { findNearestVoxel, getVoxelIndexAt } from './seed-points';
import { fillMarrow, fillOpenCanals } from './marrow';
import { MAX_CORTEX_DISTANCE_MM, type Partition } from './partition';

/** Gaps in thin cortex up to twice this wide are bridged. More would fill real hollows. */
const CLOSING_RADIUS_MM = 3;
/** The maximum distance of a seed from its bone. */
const SEED_TOLERANCE_MM = 3;

export const createPartsMask = (
  image: Image,
  { labels }: Partition,
  selectedLabels: ReadonlySet<number>,
): Mask => createMask(image, (voxel) => labels[voxel] > 0 && selectedLabels.has(labels[voxel]));

/** The parts as a solid, with their marrow, on a grid cropped to them. */
export function fillParts(parts: Mask, image: Image, maxGasValue: number): Mask {
  const box = expandBox(image, computeMaskBox(parts), CLOSING_RADIUS_MM + 2);
  const values = cropVolume(image, box);
  const bone = fillOpenCanals(cropVolume(parts, box), values, maxGasValue);
  return erode(fillMarrow(dilate(bone, CLOSING_RADIUS_MM), values, maxGasValue), CLOSING_RADIUS_MM);
}

/** The label of the bone that contains `point`, or else of any part within `SEED_TOLERANCE_MM`. */
export function findPartAtPoint(
  image: Image,
  partition: Partition,
  point: Point<'world'>,
  maxGasValue: number,
): number | undefined {
  const { labels, isBone } = partition;
  const pointVoxel = getVoxelIndexAt(image, point);
  if (isBone(pointVoxel)) return labels[pointVoxel];
  const cortexVoxel = findNearestVoxel(image, point, MAX_CORTEX_DISTANCE_MM, isBone);
  if (cortexVoxel !== undefined) {
    const solid = fillParts(
      createPartsMask(image, partition, new Set([labels[cortexVoxel]])),
      image,
      maxGasValue,
    );
    if (findNearestVoxel(solid, point, 1, (voxel) => solid.data[voxel] === 1) !== undefined)
      return labels[cortexVoxel];
  }
  const adjacentVoxel = findNearestVoxel(
    image,
    point,
    SEED_TOLERANCE_MM,
    (voxel) => labels[voxel] > 0,
  );
  return adjacentVoxel === undefined ? undefined : labels[adjacentVoxel];
}

export const createSeedBelowThresholdError = (
  image: Image,
  point: Point<'world'>,
  threshold: number,
): InputError =>
  new InputError(
    createDiagnostic('body.seed-below-threshold', {
      point,
      threshold,
      value: image.data[getVoxelIndexAt(image, point)],
    }),
  );
