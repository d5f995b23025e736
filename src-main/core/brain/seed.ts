import { transformPoint, invertAffine, type Point } from '@shared/geometry/affine';
import { getSpacingMm, unravelIndex, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import { selectVoxels } from '../volume/select-voxels';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import { MIN_WHITE_MATTER_T1, type Atlas } from './atlas';
import { createRegionGrower } from './grow';
import { convertVoxelsToMl } from '../volume/masks';

const SEED_DEPTH_MM = 15;
const SEED_SURROUND_MM = 3;
/** A seed on a noisy voxel or a vessel may move this far to find smooth white matter. */
const SEED_REACH_MM = 10;
/** A smooth region of this volume is the white matter, and not an isolated fragment of it. */
const WHITE_MATTER_ML = 60;

/**
 * The deep point whose neighbourhood is closest to white matter's signal, which is 1 in `image`.
 */
export function findAutomaticSeed(
  image: Image,
  { depthMm, t1 }: Atlas,
): Point<'world'> | undefined {
  const candidates = selectVoxels(
    image,
    { values: depthMm, atLeast: SEED_DEPTH_MM },
    { values: t1, atLeast: MIN_WHITE_MATTER_T1 },
  );
  const best = withScratch((scratch) => {
    const residuals = scratch.copy(Float32Array, image.data);
    const { byteOffset, length } = residuals;
    runKernel('measureDeviations', Math.ceil(length / 4), byteOffset, 1);
    smoothInPlace(createVolume(image, residuals), SEED_SURROUND_MM);
    const mask = scratch.copy(Uint8Array, candidates.data).byteOffset;
    return getKernelRuntime().kernels.findMaskedMinimum(byteOffset, mask, length);
  });
  return best < 0 ? undefined : transformPoint(image.affine, unravelIndex(image, best));
}

/** The voxels within `radiusMm` of the one that holds `point`, nearest first. */
export function listVoxelsNear(grid: Grid, point: Point<'world'>, radiusMm: number): number[] {
  const [nx, ny, nz] = grid.shape;
  const spacing = getSpacingMm(grid);
  const [cx, cy, cz] = transformPoint(invertAffine(grid.affine), point).map(Math.round);
  const [rx, ry, rz] = vec3((axis) => Math.floor(radiusMm / spacing[axis]));
  const near: { index: number; awayMm: number }[] = [];
  for (let z = Math.max(0, cz - rz); z <= Math.min(nz - 1, cz + rz); z++) {
    for (let y = Math.max(0, cy - ry); y <= Math.min(ny - 1, cy + ry); y++) {
      for (let x = Math.max(0, cx - rx); x <= Math.min(nx - 1, cx + rx); x++) {
        const awayMm = Math.hypot(
          (x - cx) * spacing[0],
          (y - cy) * spacing[1],
          (z - cz) * spacing[2],
        );
        if (awayMm <= radiusMm) near.push({ index: x + nx * (y + ny * z), awayMm });
      }
    }
  }
  return near.sort((a, b) => a.awayMm - b.awayMm).map(({ index }) => index);
}

/**
 * The first growth: the largest region near the seed whose neighbours differ by at most `step`.
 * That rule is symmetric, so every seed in one region gives the same region.
 */
export function growSmoothRegion(
  image: Image,
  seed: Point<'world'>,
  allowed: Uint8Array,
  step: number,
): Int32Array {
  return withScratch((scratch) => {
    const grow = createRegionGrower(scratch, image, {
      allowed,
      maxDecrease: step,
      maxIncrease: step,
    });
    const pending = new Set(listVoxelsNear(image, seed, SEED_REACH_MM).filter((i) => allowed[i]));
    let largest: Int32Array = new Int32Array(0);
    for (const start of pending) {
      const region = grow([start]);
      if (region.length > largest.length) largest = region;
      if (convertVoxelsToMl(image, largest.length) > WHITE_MATTER_ML) break;
      for (const index of region) pending.delete(index);
    }
    return largest;
  });
}
