import { transformPoint, type Point } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import type { LabelVolume } from '../registration/displacement-field';
import { getScaling, type Mask, type Volume } from '../volume/volume';

const MAX_LABEL = 0xffff;

/** One sum for each label, at the label's index. */
export type LabelSums = Float64Array;

export const sumOverLabels = (sums: LabelSums, labels: readonly number[]): number =>
  labels.reduce((total, label) => total + sums[label], 0);

/** The voxels of each label but 0, or only those within a mask on the same grid. */
export function countLabelVoxels({ data }: LabelVolume, mask?: Mask): LabelSums {
  const counts = new Float64Array(MAX_LABEL + 1);
  for (let index = 0; index < data.length; index++)
    if (data[index]) counts[data[index]] += mask ? mask.data[index] : 1;
  return counts;
}

/** The sum and the number of each label's finite values, in the first frame of a scan on the same grid. */
export function sumLabelValues(
  labels: LabelVolume,
  scan: Volume,
): { sums: LabelSums; counts: LabelSums } {
  const { slope, intercept } = getScaling(scan);
  const sums = new Float64Array(MAX_LABEL + 1);
  const counts = new Float64Array(MAX_LABEL + 1);
  for (let index = 0, voxelCount = countVoxels(labels); index < voxelCount; index++) {
    const label = labels.data[index];
    if (label === 0 || !Number.isFinite(scan.data[index])) continue;
    sums[label] += scan.data[index] * slope + intercept;
    counts[label]++;
  }
  return { sums, counts };
}

/** Returns a function that gives the centroid of a set of labels, or undefined if they are absent. */
export function createCentroidFinder(
  labels: LabelVolume,
): (values: readonly number[]) => Point<'world'> | undefined {
  const [nx, ny, nz] = labels.shape;
  const counts = countLabelVoxels(labels);
  const [sumsX, sumsY, sumsZ] = [0, 1, 2].map(() => new Float64Array(MAX_LABEL + 1));
  for (let z = 0, index = 0; z < nz; z++) {
    for (let y = 0; y < ny; y++) {
      for (let x = 0; x < nx; x++) {
        const label = labels.data[index++];
        if (label === 0) continue;
        sumsX[label] += x;
        sumsY[label] += y;
        sumsZ[label] += z;
      }
    }
  }
  return (values) => {
    const count = sumOverLabels(counts, values);
    if (count === 0) return undefined;
    const [x, y, z] = [sumsX, sumsY, sumsZ].map((sums) => sumOverLabels(sums, values) / count);
    return transformPoint(labels.affine, [x, y, z]);
  };
}
