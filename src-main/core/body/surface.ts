import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import type { Mesh } from '@shared/geometry/mesh';
import { extractIsosurface } from '../mesh/isosurface';
import { computeMeshAreaMm2 } from '../mesh/measure';
import { smoothMeshLaplacian, smoothMesh } from '../mesh/smooth-mesh';
import type { Mask } from '../volume/volume';

/** Removes the staircase artefact of cubic voxels. More iterations would round off real edges. */
const SMOOTHING_ITERATIONS = 20;
/** The iterations that remove a step grow with the square of its width. */
const LAPLACIAN_ITERATIONS_FACTOR = 4;
const MAX_LAPLACIAN_ITERATIONS = 150;

export const extractMaskSurface = (mask: Mask): Mesh =>
  smoothMesh(extractIsosurface(mask, 0.5), SMOOTHING_ITERATIONS);

/**
 * The area of a surface that was extracted on `grid`. Thick slices leave steps in it, so each
 * triangle is projected along the normal of a strongly smoothed copy.
 */
export function computeSurfaceAreaMm2(surface: Mesh, grid: Grid): number {
  const spacing = getSpacingMm(grid);
  const anisotropy = Math.max(...spacing) / Math.min(...spacing);
  const iterationCount = Math.min(
    MAX_LAPLACIAN_ITERATIONS,
    Math.round(LAPLACIAN_ITERATIONS_FACTOR * (anisotropy ** 2 - 1)),
  );
  if (iterationCount === 0) return computeMeshAreaMm2(surface);
  return computeMeshAreaMm2(surface, smoothMeshLaplacian(surface, iterationCount));
}
