import { existsSync, mkdirSync } from 'node:fs';
import { getGridCentre } from '@shared/geometry/grid';
import { createAffine } from '@shared/geometry/affine';
import { subtract } from '@shared/geometry/vector';
import { resample } from '../src-main/core/resample/resample';
import type { Volume } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';
import { isAvailable } from '../validation/prerequisites';
import { formatTiming, type Bench } from './harness';

const SLICE_COUNT = 200;
const RUNS = 9;
/** Of the time beyond Node's start to dcm2niix's, which does not flush its output. */
const MAX_CONVERT_RATIO = 3;

/** Writes the sample as a directory of uncompressed 16-bit slices, each `size` pixels wide. */
export async function writeSlices(bench: Bench, size: number): Promise<string> {
  const directory = bench.getPath(`slices-${size}`);
  if (existsSync(directory)) return directory;
  return writeVolumeSlices(directory, (await readScan(await bench.writeHead())).volume, size);
}

/** Writes a volume as DICOM slices of 1 mm, each with `size` × `size` pixels. */
export async function writeVolumeSlices(
  directory: string,
  volume: Volume,
  size: number,
): Promise<string> {
  const mm = 256 / size;
  const origin = subtract(getGridCentre(volume), [128, 128, SLICE_COUNT / 2]);
  const affine = createAffine<'voxel', 'world'>([mm, 0, 0], [0, mm, 0], [0, 0, 1], origin);
  await writeScan(directory, resample(volume, { shape: [size, size, SLICE_COUNT], affine }), {
    format: 'dicom',
  });
  return directory;
}

function timeReading(bench: Bench, directory: string, size: number, startSeconds: number): void {
  const timing = bench.timeMidplane(
    ['convert', directory, '-o', bench.getPath('read.nii'), '--force'],
    RUNS,
  );
  const job = `\`convert\`, ${SLICE_COUNT} uncompressed slices of ${size}×${size}`;
  if (!isAvailable(['dcm2niix'], 'dcm2niix'))
    return bench.report({ job, measured: formatTiming(timing) });
  mkdirSync(bench.getPath('peer'), { recursive: true });
  const flags = ['-z', 'n', '-b', 'n', '-w', '1', '-f', 'peer', '-o', bench.getPath('peer')];
  const peer = bench.timeProgram(['dcm2niix', ...flags, directory], RUNS);
  const ratio = (timing.seconds - startSeconds) / peer.seconds;
  bench.report({
    job,
    measured: `${formatTiming(timing)}: ${ratio.toFixed(2)}× beyond Node's start`,
    peer: `\`dcm2niix\` ${formatTiming(peer)}`,
    limit: `${MAX_CONVERT_RATIO}× beyond Node's start`,
    isWithinLimit: ratio <= MAX_CONVERT_RATIO,
  });
}

export default async function (bench: Bench): Promise<void> {
  const { seconds } = bench.timeProgram([process.execPath, '-e', '0'], RUNS);
  for (const size of [256, 512]) timeReading(bench, await writeSlices(bench, size), size, seconds);

  const output = ['-o', bench.getPath('export'), '--format', 'dicom', '--force'];
  const args = ['reorient', bench.getPath('slices-512'), ...output];
  bench.report({
    job: `\`reorient\`, ${SLICE_COUNT} slices of 512×512, DICOM in and out`,
    measured: formatTiming(bench.timeMidplane(args)),
  });
}
