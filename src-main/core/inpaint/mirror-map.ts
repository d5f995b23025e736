// The correspondence between the surroundings of a lesion and the other side of the head.
import { createAffine, transformPoint } from '@shared/geometry/affine';
import { getGridCorners, type Grid } from '@shared/geometry/grid';
import { createReflection, type Plane } from '@shared/geometry/plane';
import { vec3 } from '@shared/geometry/vector';
import type { Progress } from '@shared/progress';
import { registerDeformably } from '../registration/deformable';
import { resample } from '../resample/resample';
import { computePointsBox, expandBox } from '../volume/boxes';
import { downsample } from '../volume/downsample';
import { isHounsfield } from '../volume/hounsfield';
import { subtractMasks, createFieldOfViewMask } from '../volume/masks';
import { samplePositions } from '../volume/sample-positions';
import { thresholdImage, createVolume, type Mask, type Volume } from '../volume/volume';
import { createTissueModel } from './tissue-model';

/** For an adult. The registration covers the lesion's bounding box and this margin. */
const MARGIN_MM = 30;
const SPACING_MM = 1.5;
const LEVELS = [
  { spacingMm: 6, iterationCount: 30 },
  { spacingMm: 3, iterationCount: 25 },
  { spacingMm: SPACING_MM, iterationCount: 12 },
];

/** Returns the corresponding position on the other side for each x, y, z triple. */
export type MirrorMap = (positions: Float32Array) => Float32Array;

/** Cubic voxels along the world's axes, over `region` and a margin. */
function createWorkingGrid(region: Grid, spacingMm: number, marginMm: number): Grid {
  const corners = getGridCorners(region);
  const low = vec3((axis) => Math.min(...corners.map((corner) => corner[axis])) - marginMm);
  const high = vec3((axis) => Math.max(...corners.map((corner) => corner[axis])) + marginMm);
  return {
    shape: vec3((axis) => Math.ceil((high[axis] - low[axis]) / spacingMm) + 1),
    affine: createAffine([spacingMm, 0, 0], [0, spacingMm, 0], [0, 0, spacingMm], low),
  };
}

/**
 * Registers the scan to its mirror image deformably. `lesion` is cropped to its bounding box. It is
 * excluded from both images, so the field inside it is interpolated from its surroundings.
 */
export function registerMirrorImage(
  volume: Volume,
  lesion: Mask,
  plane: Plane,
  subjectScale: number,
  progress: Progress,
): MirrorMap {
  const spacingMm = SPACING_MM * subjectScale;
  const grid = createWorkingGrid(lesion, spacingMm, MARGIN_MM * subjectScale);
  const reflection = createReflection(plane);
  const corners = getGridCorners(grid).flatMap((corner) => [
    corner,
    transformPoint(reflection, corner),
  ]);
  const reduced = downsample(
    volume,
    spacingMm,
    expandBox(volume, computePointsBox(volume, corners), 2 * spacingMm),
  );
  const lesionImage = createVolume(lesion, new Float32Array(lesion.data));
  const [unmirrored, mirrored] = [undefined, reflection].map((sourceFromTarget) => {
    const options = { sourceFromTarget, interpolation: 'linear' } as const;
    const inView = createFieldOfViewMask(volume, grid, sourceFromTarget);
    const inLesion = thresholdImage(resample(lesionImage, grid, { ...options, outside: 0 }), 0);
    const isHealthy = subtractMasks(inView, inLesion).data;
    return { image: resample(reduced, grid, options), isHealthy };
  });
  const { normalise } = createTissueModel(
    unmirrored.image,
    unmirrored.isHealthy,
    isHounsfield(volume),
  );
  // An excluded voxel gets the value of typical tissue, because coarse levels blur it outwards.
  for (const {
    image: { data },
    isHealthy,
  } of [unmirrored, mirrored]) {
    for (let index = 0; index < data.length; index++)
      data[index] = isHealthy[index] ? normalise(data[index]) : 1;
  }
  const { field } = registerDeformably(
    {
      fixed: unmirrored.image,
      moving: mirrored.image,
      fixedWeights: createVolume(grid, new Float32Array(unmirrored.isHealthy)),
      movingWeights: createVolume(grid, new Float32Array(mirrored.isHealthy)),
    },
    {
      levels: LEVELS.map((level) => ({ ...level, spacingMm: level.spacingMm * subjectScale })),
      progress,
    },
  );
  return (positions) => {
    const [dx, dy, dz] = field.components.map((component) =>
      samplePositions(createVolume(field, component), positions, 0),
    );
    const sources = new Float32Array(positions.length);
    for (let item = 0; item < dx.length; item++) {
      const x = positions[3 * item] + spacingMm * dx[item];
      const y = positions[3 * item + 1] + spacingMm * dy[item];
      const z = positions[3 * item + 2] + spacingMm * dz[item];
      for (let axis = 0; axis < 3; axis++) {
        const row = reflection[axis];
        sources[3 * item + axis] = row[0] * x + row[1] * y + row[2] * z + row[3];
      }
    }
    return sources;
  };
}
