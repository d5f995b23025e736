import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { transformPoint, type Point, type Space } from '@shared/geometry/affine';
import { cross, vec3, type Vec3 } from '@shared/geometry/vector';
import { MOMENTS_PER_ROW, computeRowMoments, type RowMoments } from './row-moments';
import type { Volume } from './volume';

export interface Moments<In extends Space = 'world'> {
  /** The sum of the weights. If it is 0, the other fields are meaningless. */
  readonly mass: number;
  readonly centre: Point<In>;
  /** Unit axes, longest first, right-handed. Their signs are otherwise arbitrary. */
  readonly axes: readonly [Vec3, Vec3, Vec3];
  /** The weighted variance of position along each axis. */
  readonly variancesMm2: Vec3;
}

/** Σw, then Σw·(x, y, z), then Σw·(xx, xy, xz, yy, yz, zz), in voxel coordinates. */
function sumOverRows({ shape: [, ny, nz], sums }: RowMoments<Space>): Float64Array {
  const totals = new Float64Array(10);
  for (let z = 0, i = 0; z < nz; z++) {
    for (let y = 0; y < ny; y++, i += MOMENTS_PER_ROW) {
      const w = sums[i];
      const wx = sums[i + 1];
      if (w === 0 && wx === 0) continue;
      totals[0] += w;
      totals[1] += wx;
      totals[2] += w * y;
      totals[3] += w * z;
      totals[4] += sums[i + 2];
      totals[5] += wx * y;
      totals[6] += wx * z;
      totals[7] += w * y * y;
      totals[8] += w * y * z;
      totals[9] += w * z * z;
    }
  }
  return totals;
}

export function combineRowMoments<In extends Space>(weights: RowMoments<In>): Moments<In> {
  const sums = sumOverRows(weights);
  const [, x, y, z, xx, xy, xz, yy, yz, zz] = sums.map((sum) => sum / (sums[0] || 1));
  const inVoxels = new Matrix([
    [xx - x * x, xy - x * y, xz - x * z],
    [xy - x * y, yy - y * y, yz - y * z],
    [xz - x * z, yz - y * z, zz - z * z],
  ]);
  const linear = new Matrix(weights.affine.slice(0, 3).map((row) => row.slice(0, 3)));
  const covariance = linear.mmul(inVoxels).mmul(linear.transpose());
  const eigen = new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
  const axis = (rank: number): Vec3 => vec3((row) => eigen.eigenvectorMatrix.get(row, 2 - rank));
  return {
    mass: sums[0],
    centre: transformPoint(weights.affine, [x, y, z]),
    axes: [axis(0), axis(1), cross(axis(0), axis(1))],
    variancesMm2: vec3((rank) => Math.max(0, eigen.realEigenvalues[2 - rank])),
  };
}

/** The centre of mass and principal axes of a mask, or of a volume of weights. */
export const computeMoments = <In extends Space>(weights: Volume<In>): Moments<In> =>
  combineRowMoments(computeRowMoments(weights));
