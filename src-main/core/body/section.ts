import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { SectionMeasurements, SectionPosition } from '@shared/results/body-result';
import { InputError } from '@shared/errors';
import { createAffine } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { addScaled, cross, normalise, scale, type Vec3 } from '@shared/geometry/vector';
import { resampleOrgan, countCoveringVoxels, type ResampledOrgan } from './body-grid';
import { computeSpanMm, createUnitAxis, type OrientedOrgan } from './oriented-organ';

export interface Section extends ResampledOrgan {
  readonly measurements: SectionMeasurements;
}

export const CENTRAL_SECTIONS: readonly SectionPosition[] = [0, 1, 2].map((axis) => ({
  direction: createUnitAxis(axis),
  at: 0,
  unit: 'mm',
}));

/** Rows run along the long axis, or along the middle one in a section across the long axis. */
function createInPlaneAxes(normal: Vec3): [Vec3, Vec3] {
  const axis = Math.abs(normal[0]) < Math.SQRT1_2 ? 0 : 1;
  const first = normalise(addScaled(createUnitAxis(axis), normal, -normal[axis]));
  return [first, cross(normal, first)];
}

function createSectionGrid(
  organ: OrientedOrgan,
  normal: Vec3,
  distanceMm: number,
  voxelMm: number,
): Grid<'body'> {
  const axes = createInPlaneAxes(normal);
  const [u, v] = axes.map((axis) => scale(axis, voxelMm));
  const [halfWidth, halfHeight] = axes.map((axis) =>
    countCoveringVoxels(Math.max(...computeSpanMm(organ, axis).map(Math.abs)), voxelMm),
  );
  const corner = addScaled(addScaled(scale(normal, distanceMm), u, -halfWidth), v, -halfHeight);
  return {
    shape: [2 * halfWidth + 1, 2 * halfHeight + 1, 1],
    affine: createAffine(u, v, scale(normal, voxelMm), corner),
  };
}

/** One slice of the organ, on a grid in body coordinates. */
export function extractSection(
  organ: OrientedOrgan,
  position: SectionPosition,
  voxelMm: number,
): Section {
  const direction = normalise(position.direction);
  const [low, high] = computeSpanMm(organ, direction);
  const distanceMm = position.unit === '%' ? low + ((high - low) * position.at) / 100 : position.at;
  if (position.unit === 'mm' && (distanceMm < low || distanceMm > high)) {
    throw new InputError(
      createDiagnostic('body.section-outside-organ', { distanceMm, minMm: low, maxMm: high }),
    );
  }
  const { image, mask } = resampleOrgan(
    organ,
    createSectionGrid(organ, direction, distanceMm, voxelMm),
  );
  const values = image.data.filter((_, pixel) => mask.data[pixel] === 1);
  const measurements = {
    direction,
    distanceMm,
    percent: position.unit === '%' ? position.at : (100 * (distanceMm - low)) / (high - low),
    areaMm2: values.length * voxelMm ** 2,
    meanValue: values.length > 0 ? values.reduce((a, b) => a + b) / values.length : null,
  };
  return { image, mask, measurements };
}
