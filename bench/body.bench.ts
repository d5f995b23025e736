import { rmSync } from 'node:fs';
import { createAffine } from '@shared/geometry/affine';
import { getGridCentre, getSpacingMm, type Shape } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { resample } from '../src-main/core/resample/resample';
import type { Volume } from '../src-main/core/volume/volume';
import { writeScan } from '../src-main/io/scans/write-scan';
import { simulateTemplateCt } from '../validation/visits/pairs';
import { formatTiming, type Bench } from './harness';

const MAX_MIRROR_SECONDS = 4.5;
const MAX_AXES_MB = 1000;

/** Writes the CT with `shape` in its own field of view, which the head nearly fills. */
async function writeResampledCt(file: string, ct: Volume, shape: Shape): Promise<string> {
  const [x, y, z] = getSpacingMm(ct).map((mm, axis) => (mm * ct.shape[axis]) / shape[axis]);
  const origin = vec3(
    (axis) => getGridCentre(ct)[axis] - ([x, y, z][axis] * (shape[axis] - 1)) / 2,
  );
  const affine = createAffine<'voxel', 'world'>([x, 0, 0], [0, y, 0], [0, 0, z], origin);
  await writeScan(file, resample(ct, { shape, affine }, { interpolation: 'linear' }));
  return file;
}

export default async function (bench: Bench): Promise<void> {
  const { volume } = await simulateTemplateCt();
  const ct = { ...volume, data: new Int16Array(volume.data) };

  const head = await writeResampledCt(bench.getPath('skull.nii'), ct, [512, 512, 200]);
  const mirror = bench.timeMidplane([
    'axes',
    head,
    '--mirror',
    bench.getPath('skull.stl'),
    '--force',
  ]);
  bench.report({
    job: '`axes --mirror`, the skull in a CT of 512×512×200',
    measured: formatTiming(mirror),
    limit: `${MAX_MIRROR_SECONDS} s`,
    isWithinLimit: mirror.seconds <= MAX_MIRROR_SECONDS,
  });

  const large = await writeResampledCt(bench.getPath('large-ct.nii'), ct, [512, 512, 600]);
  const axes = bench.timeMidplane(['axes', large], 1);
  bench.report({
    job: '`axes`, a CT of 512×512×600',
    measured: formatTiming(axes),
    limit: `${MAX_AXES_MB.toLocaleString('en')} MB`,
    isWithinLimit: axes.peakMb <= MAX_AXES_MB,
  });
  rmSync(large);
}
