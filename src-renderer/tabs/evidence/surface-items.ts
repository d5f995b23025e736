import { addScaled, normalise, subtract, type Vec3 } from '@shared/geometry/vector';
import type { Patch, PatchMatch, SurfaceEvidence } from '@shared/results/plane-result';
import type { SceneItem } from '../../scene/scene-item';
import { scaleToSubject } from '../../state/subject';
import { COLOURS } from '../../theme/colours';

/** A patch is planar between its rays, so without an offset it would intersect the skin. */
const LIFT_MM = 2.5;
/** Beyond this, large dots would merge into a solid. */
const MANY_RAYS = 1000;

export function createRayItems({ centroid, rayEnds }: SurfaceEvidence): SceneItem[] {
  const lines = rayEnds.map((end) => [centroid, end]);
  return [
    { kind: 'lines', lines, colour: COLOURS.grey, opacity: 0.13 },
    {
      kind: 'points',
      points: rayEnds,
      colour: COLOURS.green,
      sizePx: rayEnds.length > MANY_RAYS ? 2 : 4,
    },
    // A label, unlike a point, is not hidden by the rays in front of it.
    { kind: 'label', point: centroid, text: '●', colour: COLOURS.plane },
  ];
}

/** The patch as a sheet on the head, with a dot for each of its rays that counted. */
export function createPatchItems(
  patch: Patch,
  leftOut: readonly number[],
  centroid: Vec3,
  colour: string,
): SceneItem[] {
  const { rows, columns } = patch;
  const omitted = new Set(leftOut);
  const counts = (ray: number): boolean => !omitted.has(ray);
  const points = patch.points.map((end, index) =>
    patch.radiiMm[index] > 0
      ? addScaled(end, normalise(subtract(end, centroid)), scaleToSubject(LIFT_MM))
      : end,
  );
  const triangles: number[] = [];
  for (let index = 0; index < (rows - 1) * columns; index++) {
    const next = index + 1;
    const above = index + columns;
    if (next % columns === 0) continue;
    for (const corners of [
      [index, next, above],
      [next, above + 1, above],
    ]) {
      if (corners.every(counts)) triangles.push(...corners);
    }
  }
  const positions = Float32Array.from(points.flat());
  return [
    { kind: 'mesh', mesh: { positions, triangles: Uint32Array.from(triangles) }, colour },
    { kind: 'points', points: points.filter((_, index) => counts(index)), colour, sizePx: 4 },
  ];
}

/** One side's radii, with NaN for the rays that were left out. */
export function getIncludedRadii(match: PatchMatch, side: 'source' | 'target'): number[] {
  const radiiMm = [...match[side].radiiMm];
  for (const ray of match.leftOut) radiiMm[ray] = NaN;
  return radiiMm;
}
