// Remakes assets/sample.nii.gz: node scripts/run-typescript.mjs scripts/make-sample.ts
import { createAffine, createPoseTransform, invertAffine } from '@shared/geometry/affine';
import { resample } from '../src-main/core/resample/resample';
import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';
import { getColin27Path } from '../validation/prerequisites';
import { SAMPLE, SAMPLE_POSE } from '../validation/heads/known-heads';

async function main(): Promise<void> {
  const { volume } = await readScan(getColin27Path());
  const affine = createAffine<'voxel', 'world'>([1, 0, 0], [0, 1, 0], [0, 0, 1], [-100, -131, -84]);
  const sourceFromTarget = invertAffine(createPoseTransform<'world'>(SAMPLE_POSE));
  const tilted = resample(volume, { shape: [208, 232, 192], affine }, { sourceFromTarget });
  await writeScan(SAMPLE, tilted, { force: true });
}

void main();
