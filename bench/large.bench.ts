import { rmSync } from 'node:fs';
import { createAffine } from '@shared/geometry/affine';
import { getGridCentre, type Grid, type Shape } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { resample } from '../src-main/core/resample/resample';
import type { Volume, VoxelArray } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';
import { formatTiming, type Bench } from './harness';

const FIELD_MM = 240;
const FRAMES = 1200;
const STUDY_SCANS = 6;

function createCoveringGrid(head: Volume, shape: Shape): Grid {
  const [x, y, z] = shape.map((size) => FIELD_MM / size);
  const origin = vec3((axis) => getGridCentre(head)[axis] - FIELD_MM / 2);
  return { shape, affine: createAffine([x, 0, 0], [0, y, 0], [0, 0, z], origin) };
}

function timeStraightening(
  bench: Bench,
  job: string,
  input: string,
  maxMb: number,
  frames = 1,
): void {
  const output = bench.getPath('large-straight.nii');
  const timing = bench.timeMidplane(['reorient', input, '-o', output], 1);
  // Check that the output can be read back.
  const written: { frames: number } = JSON.parse(
    bench.timeMidplane(['info', output, '--json'], 1).stdout,
  );
  if (written.frames !== frames) throw new Error(`${job}: ${written.frames} frames were written.`);
  const target = `${maxMb.toLocaleString('en')} MB`;
  bench.report({
    job,
    measured: formatTiming(timing),
    limit: target,
    isWithinLimit: timing.peakMb < maxMb,
  });
  for (const file of [input, output]) rmSync(file);
}

async function timeLongRun(bench: Bench, head: Volume): Promise<void> {
  const frame = resample(head, createCoveringGrid(head, [104, 90, 72]));
  async function* pieces(): AsyncGenerator<VoxelArray> {
    for (let index = 0; index < FRAMES; index++) yield frame.data;
  }
  const run = bench.getPath('run.nii');
  await writeScan(run, frame, { stream: { frames: FRAMES, readChunks: pieces } });
  bench.report({
    job: '`info`, a run of 104×90×72×1200',
    measured: formatTiming(bench.timeMidplane(['info', run])),
  });
  timeStraightening(bench, '`reorient`, that run', run, 600, FRAMES);
}

async function timeStudy(bench: Bench, head: Volume): Promise<void> {
  for (let index = 0; index < STUDY_SCANS; index++)
    await writeScan(bench.getPath('visit', `${index}.nii`), head);
  const [one, all] = [bench.getPath('visit', '0.nii'), bench.getPath('visit')].map((input) =>
    bench.timeMidplane(['study', input, '-o', bench.getPath('study'), '--force'], 1),
  );
  const ratio = all.peakMb / one.peakMb;
  bench.report({
    job: `\`study\`, ${STUDY_SCANS} scans of 256³`,
    measured: `${formatTiming(all)}: ${ratio.toFixed(1)}× the memory of one`,
    limit: '1.5×',
    isWithinLimit: ratio <= 1.5,
  });
}

export default async function (bench: Bench): Promise<void> {
  const { volume: head } = await readScan(await bench.writeHead());
  await timeStudy(bench, head);
  await timeLongRun(bench, head);
  await writeScan(
    bench.getPath('deep.nii'),
    resample(head, createCoveringGrid(head, [512, 512, 2000]), { interpolation: 'linear' }),
  );
  timeStraightening(bench, '`reorient`, 512×512×2000', bench.getPath('deep.nii'), 2048);
}
