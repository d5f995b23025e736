import { getColumn } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import { dot, vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { resample } from '../resample/resample';
import { uniteMasks } from '../volume/masks';
import { FULL_REGION_FRACTION } from '../volume/region-of-interest';
import { thresholdImage, type Image, type Mask } from '../volume/volume';

/** Voxels less than this far inside a cut plane are partly padding. */
const CUT_MARGIN_MM = 3;

/** The parts of a scan whose voxels are treated as unknown, like those outside its grid. */
export interface Exclusions {
  readonly regionFractions?: Image;
  readonly lesions?: Mask;
  readonly cutPlanes: readonly Plane[];
}

/** The voxels of `grid` in a lesion or outside the region of interest, if either is given. */
function createExclusionMask(
  grid: Grid,
  { regionFractions, lesions }: Exclusions,
): Mask | undefined {
  const inLesion = lesions && resample(lesions, grid, { interpolation: 'nearest', outside: 0 });
  if (!regionFractions) return inLesion;
  const fractions = resample(regionFractions, grid, { interpolation: 'linear', outside: 0 });
  const outsideRegion = thresholdImage(fractions, -Infinity, FULL_REGION_FRACTION);
  return inLesion ? uniteMasks(outsideRegion, inLesion) : outsideRegion;
}

/**
 * For each voxel of `grid`, 0 if it is excluded and otherwise 1, in `scratch`. Undefined if there
 * are no exclusions.
 */
export function computeValidVoxels(
  scratch: Scratch,
  grid: Grid,
  exclusions: Exclusions,
): Float32Array | undefined {
  const { cutPlanes } = exclusions;
  const excluded = createExclusionMask(grid, exclusions);
  if (!excluded && cutPlanes.length === 0) return undefined;
  const isValid = scratch.allocate(Float32Array, countVoxels(grid));
  const equations = cutPlanes.flatMap((cut) => [
    ...vec3((axis) => dot(cut.normal, getColumn(grid.affine, axis))),
    getSignedDistance(cut, getColumn(grid.affine, 3)) + CUT_MARGIN_MM,
  ]);
  const [nx, ny, nz] = grid.shape;
  withScratch((inner) => {
    const mask = excluded ? inner.copy(Uint8Array, excluded.data).byteOffset : 0;
    const cuts = [inner.copy(Float32Array, equations).byteOffset, cutPlanes.length] as const;
    runKernel('markValidVoxels', ny * nz, nx, ny, mask, ...cuts, isValid.byteOffset);
  });
  return isValid;
}
