import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { BONE_HU } from '@shared/results/body-result';
import { InputError } from '@shared/errors';
import { getGridCorners, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { ignoreProgress, type Progress } from '@shared/progress';
import { median, computeOtsuThreshold, sampleStratified } from '../../statistics';
import { findConnectedComponents } from '../../volume/components';
import { dilate, erode } from '../../volume/morphology';
import { thresholdImage, toImage, type Image, type Mask, type Volume } from '../../volume/volume';
import { createMask } from '../../volume/masks';
import {
  computeMaskBox,
  computePointsBox,
  containsBox,
  cropVolume,
  createBoxGrid,
  resampleMask,
  uniteBoxes,
  expandBox,
} from '../../volume/boxes';
import {
  createPartsMask,
  createSeedBelowThresholdError,
  findPartAtPoint,
  fillParts,
} from './select-parts';
import { assertPointInScan } from './seed-points';
import type { BoneLevels } from './cortex';
import { addCutMarrow, fillMarrow } from './marrow';
import { partitionAtJoints, type SeedPoints, type Partition } from './partition';
import { createWorkingGrid, sampleWorkingImage } from './working-grid';

export interface PickOptions extends SeedPoints {
  readonly isCt: boolean;
  readonly threshold?: number;
  /** If false, everything that is connected to a seed is selected, regardless of joints. */
  readonly joints?: boolean;
}

export interface PickedBone {
  /** On a part of the scan's own grid. */
  readonly mask: Mask;
  readonly threshold: number;
  readonly reviewReasons: readonly Diagnostic[];
}

/** A threshold below this takes soft tissue too, and that has no joints. */
const SOFT_TISSUE_HU = 100;
const GAS_HU = -400;
/**
 * The region starts with this radius around the seeds, and grows until it has `MARGIN_MM` around
 * the bone.
 */
const INITIAL_RADIUS_MM = 65;
const MARGIN_MM = 15;
/** A joint space is at most 2 mm wide, so slices thicker than this can hide it. */
const MAX_SLICE_SPACING_MM = 1.6;

function estimateBoneLevels(image: Image, { isCt, threshold }: PickOptions): BoneLevels {
  if (isCt) return { threshold: threshold ?? BONE_HU, floor: 0 };
  const sample = sampleStratified(image.data, 100_000);
  const level = threshold ?? computeOtsuThreshold(sample);
  return {
    threshold: level,
    floor: Math.min(level - 1e-6, median(sample.filter((v) => v <= level)) || 0),
  };
}

function partitionByConnectivity(image: Image, { threshold }: BoneLevels): Partition {
  const { labels } = findConnectedComponents(thresholdImage(image, threshold));
  return { labels, isBone: (voxel) => labels[voxel] > 0, checkSelection: () => [] };
}

function selectParts(
  image: Image,
  partition: Partition,
  options: PickOptions,
  threshold: number,
  maxGasValue: number,
): { selectedLabels: Set<number>; excludedLabels: Set<number> } {
  const selectedLabels = new Set<number>();
  for (const seed of options.seeds) {
    const part = findPartAtPoint(image, partition, seed, maxGasValue);
    if (part === undefined) throw createSeedBelowThresholdError(image, seed, threshold);
    selectedLabels.add(part);
  }
  const excludedLabels = new Set<number>();
  for (const point of options.excludes) {
    const part = findPartAtPoint(image, partition, point, maxGasValue);
    if (part === undefined) continue;
    if (selectedLabels.has(part))
      throw new InputError(createDiagnostic('body.exclusion-inseparable', { point }));
    excludedLabels.add(part);
  }
  return { selectedLabels, excludedLabels };
}

/** Recomputes the outline of `solid` by thresholding the scan's own voxels. */
function refineOutline(
  scan: Volume,
  solid: Mask,
  others: Mask,
  threshold: number,
  maxGasValue: number,
): Mask {
  const image = toImage(
    cropVolume(scan, expandBox(scan, computePointsBox(scan, getGridCorners(solid)), 0)),
  );
  const [core, envelope, taken] = [erode(solid, 1.1), dilate(solid, 1.5), others].map(
    (mask) => resampleMask(image, mask).data,
  );
  const bone = createMask(
    image,
    (v) => core[v] === 1 || (!taken[v] && envelope[v] === 1 && image.data[v] > threshold),
  );
  const { labels, sizes } = findConnectedComponents(fillMarrow(bone, image, maxGasValue));
  const maxFragmentSize =
    sizes.subarray(1).reduce((maxSize, size) => Math.max(maxSize, size), 0) / 1000;
  return createMask(image, (voxel) => labels[voxel] > 0 && sizes[labels[voxel]] > maxFragmentSize);
}

function checkSliceSpacing(scan: Grid): Diagnostic[] {
  const spacingMm = Math.max(...getSpacingMm(scan));
  if (spacingMm <= MAX_SLICE_SPACING_MM) return [];
  return [createDiagnostic('body.thick-slices', { spacingMm })];
}

/** The bones at the seeds, with their marrow, separated from adjacent bones at the joints. */
export function pickBone(
  scan: Volume,
  options: PickOptions,
  progress: Progress = ignoreProgress,
): PickedBone {
  const points = [...options.seeds, ...options.excludes];
  for (const point of points) assertPointInScan(scan, point);
  const grid = createWorkingGrid(scan);
  const maxGasValue = options.isCt ? GAS_HU : -Infinity;
  let box = expandBox(grid, computePointsBox(grid, points), INITIAL_RADIUS_MM);
  let levels: BoneLevels | undefined;
  for (let iteration = 1; ; iteration++) {
    progress('Picking the bone', 1 - 1 / iteration);
    const image = sampleWorkingImage(scan, box);
    const { threshold } = (levels ??= estimateBoneLevels(image, options));
    const joints = options.joints !== false && !(options.isCt && threshold < SOFT_TISSUE_HU);
    const partition = joints
      ? partitionAtJoints(image, levels, options)
      : partitionByConnectivity(image, levels);
    const { selectedLabels, excludedLabels } = selectParts(
      image,
      partition,
      options,
      threshold,
      maxGasValue,
    );
    const parts = createPartsMask(image, partition, selectedLabels);
    const taken = computePointsBox(
      grid,
      getGridCorners(createBoxGrid(image, computeMaskBox(parts))),
    );
    if (containsBox(box, expandBox(grid, taken, MARGIN_MM))) {
      const bone =
        excludedLabels.size === 0
          ? parts
          : addCutMarrow(
              parts,
              createPartsMask(image, partition, excludedLabels),
              image,
              maxGasValue,
            );
      const solid = fillParts(bone, image, maxGasValue);
      const others = createMask(
        image,
        (v) => partition.isBone(v) && !selectedLabels.has(partition.labels[v]),
      );
      const nearbyBones = cropVolume(others, computePointsBox(image, getGridCorners(solid)));
      const reviewReasons = joints
        ? [...partition.checkSelection(selectedLabels), ...checkSliceSpacing(scan)]
        : [];
      return {
        mask: refineOutline(scan, solid, nearbyBones, threshold, maxGasValue),
        threshold,
        reviewReasons,
      };
    }
    box = uniteBoxes(box, expandBox(grid, taken, (MARGIN_MM + INITIAL_RADIUS_MM / 2) * iteration));
  }
}
