import {
  composeAffines,
  createAffine,
  createPoseTransform,
  type Affine,
} from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { downsample } from '../../src-main/core/volume/downsample';
import { resample } from '../../src-main/core/resample/resample';
import type { Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';

/** Returns a function that creates a low-resolution copy of the sample, rotated by `yawDeg`. */
export async function createSmallHeadFactory(voxelMm = 6): Promise<(yawDeg?: number) => Volume> {
  const { volume } = await readScan('assets/sample.nii.gz');
  const coarse = downsample(volume, voxelMm);
  const size = Math.round(240 / voxelMm);
  const origin = vec3((axis) => getGridCentre(volume)[axis] - (voxelMm * (size - 1)) / 2);
  const affine = createAffine<'voxel', 'world'>(
    [voxelMm, 0, 0],
    [0, voxelMm, 0],
    [0, 0, voxelMm],
    origin,
  );
  return (yawDeg = 0) => {
    const rotatedAffine = composeAffines(createPoseTransform({ yawDeg }), coarse.affine) as Affine<
      'voxel',
      'world'
    >;
    const { shape, data } = resample(
      { ...coarse, affine: rotatedAffine },
      { shape: [size, size, size], affine },
    );
    return { shape, affine, data: Int16Array.from(data, (value) => 8 * value) };
  };
}
