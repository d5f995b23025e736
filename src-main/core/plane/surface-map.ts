// The head's radius in every direction. Rays are cast once, and the search interpolates them.
import type { Point } from '@shared/geometry/affine';
import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import { DEFAULT_PLANE_OPTIONS } from '@shared/results/plane-result';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import { findCutPlanes } from './cut-planes';
import type { Head } from './head';
import { computePlaneDistances } from './positions';
import { createSurfaceSolid, type SurfaceSolid } from './surface';

/** Resolves the ears and the orbits. */
const MAX_STEP_DEG = 5;
/** With fewer uncut rays, as within a tight mask, the cut rays are used as the surface. */
const MIN_UNCUT_FRACTION = 0.1;
/** A ray that ends less than this far inside a cut plane is cut. */
const CUT_MARGIN_MM = 3;

export interface Intersections {
  /** The points on the surface, as x, y, z triples relative to the centroid. */
  readonly ends: Float64Array;
  readonly radiiMm: Float64Array;
  /** The signed distance by which each ray reaches beyond the surface. */
  readonly gapsMm: Float64Array;
  /** 1 where the surface is cut. */
  readonly cuts: Uint8Array;
}

export interface SurfaceMap {
  readonly centroid: Point<'world'>;
  /** False if the map is of the boundary of a mask or of the scan, because no surface is in view. */
  readonly showsAnatomy: boolean;
  /** The flat faces at which the acquisition ends inside the grid. Their normals point outwards. */
  readonly cutPlanes: readonly Plane[];
  /**
   * Where rays from the centroid end. They are x, y, z triples of any length. With `mirror`, each
   * ray is first redirected to the reflection of its end point.
   */
  intersect(rays: Float64Array, mirror?: Plane): Intersections;
}

/** Unit vectors from the south pole to the north, each row starting on the patient's left. */
function createRayDirections(rows: number, columns: number, step: number): Float32Array {
  const directions = new Float32Array(3 * (rows + 1) * columns);
  for (let row = 0, index = 0; row <= rows; row++) {
    const ringRadius = Math.sin(row * step);
    for (let column = 0; column < columns; column++) {
      directions[index++] = -ringRadius * Math.cos(column * step);
      directions[index++] = -ringRadius * Math.sin(column * step);
      directions[index++] = -Math.cos(row * step);
    }
  }
  return directions;
}

/** A binomial filter, so that interpolated radii are about as smooth as those on a ray. */
function smoothRadii(radii: Float64Array, cuts: Uint8Array, columns: number): Float64Array {
  const blend = (values: Float64Array, i: number, a: number, b: number): number =>
    cuts[i] || cuts[a] || cuts[b] ? values[i] : (values[a] + 2 * values[i] + values[b]) / 4;
  const alongRows = radii.map((_, i) => {
    const first = i - (i % columns);
    return blend(radii, i, first + ((i + columns - 1) % columns), first + ((i + 1) % columns));
  });
  const result = alongRows.slice();
  for (let i = columns; i < radii.length - columns; i++) {
    result[i] = blend(alongRows, i, i - columns, i + columns);
  }
  return result;
}

export function mapSurface(solid: SurfaceSolid, rayStepDeg: number): SurfaceMap {
  const rows = Math.ceil(180 / Math.min(rayStepDeg, MAX_STEP_DEG));
  const columns = 2 * rows;
  const step = Math.PI / rows;
  const directions = createRayDirections(rows, columns, step);
  const { radiiMm, cuts } = solid.castRays(directions);
  const centroid = solid.moments.centre;
  const cutPlanes = findCutPlanes(solid);
  for (const cutPlane of cutPlanes) {
    const centroidMm = getSignedDistance(cutPlane, centroid);
    const cosines = computePlaneDistances(directions, { ...cutPlane, point: [0, 0, 0] });
    for (let ray = 0; ray < cuts.length; ray++) {
      if (centroidMm + radiiMm[ray] * cosines[ray] > -CUT_MARGIN_MM) cuts[ray] = 1;
    }
  }
  const uncutCount = cuts.length - cuts.reduce((sum, cut) => sum + cut);
  const showsAnatomy = uncutCount >= MIN_UNCUT_FRACTION * cuts.length;
  if (!showsAnatomy) cuts.fill(0);
  const radii = smoothRadii(radiiMm, cuts, columns);

  const intersect: SurfaceMap['intersect'] = (rays, mirror) =>
    withScratch((scratch) => {
      const count = rays.length / 3;
      const values = scratch.allocate(Float64Array, 5 * count);
      const endCuts = scratch.allocate(Uint8Array, count);
      getKernelRuntime().kernels.intersectSurface(
        scratch.copy(Float64Array, rays).byteOffset,
        count,
        ...(mirror?.normal ?? ([0, 0, 0] as const)),
        mirror ? getSignedDistance(mirror, centroid) : 0,
        scratch.copy(Float64Array, radii).byteOffset,
        scratch.copy(Uint8Array, cuts).byteOffset,
        rows,
        values.byteOffset,
        values.byteOffset + 24 * count,
        values.byteOffset + 32 * count,
        endCuts.byteOffset,
      );
      const copied = values.slice();
      return {
        ends: copied.subarray(0, 3 * count),
        radiiMm: copied.subarray(3 * count, 4 * count),
        gapsMm: copied.subarray(4 * count),
        cuts: endCuts.slice(),
      };
    });
  return { centroid, showsAnatomy, cutPlanes, intersect };
}

/** The map of the head's outer surface, with the default options. */
export const mapHeadSurface = (head: Head): SurfaceMap =>
  mapSurface(createSurfaceSolid(head.image, head, DEFAULT_PLANE_OPTIONS), MAX_STEP_DEG);
