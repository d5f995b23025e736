import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';
import { isAvailable } from '../validation/prerequisites';
import { compareWithPeer, formatTiming, type Bench, type Timing } from './harness';

const RUNS = 5;

function timeDetect(bench: Bench, head: string): void {
  const timing = bench.timeMidplane(['detect', head], RUNS);
  bench.report({ job: '`detect`, 256³', measured: formatTiming(timing) });
  // It takes two minutes.
  if (!process.env.MIDPLANE_BENCH_FULL || !isAvailable(['cmtk'], 'symplx')) return;
  const peer = bench.timeProgram(['cmtk', 'symplx', '-o', bench.getPath('symplx.txt'), head], 1);
  bench.report({ job: 'The same', ...compareWithPeer(timing, '`cmtk symplx`', peer, 0.01) });
}

function timePeerReslice(
  bench: Bench,
  head: string,
  output: string,
  matrix: string,
): Timing | undefined {
  if (!isAvailable(['mrtransform'], 'mrtransform')) return undefined;
  const flags = '-interp cubic -oversample 1 -datatype int16 -force -quiet'.split(' ');
  return bench.timeProgram(
    ['mrtransform', head, output, '-linear', matrix, '-template', head, ...flags],
    RUNS,
  );
}

function timeReorient(bench: Bench, head: string, extension: string, maxRatio: number): void {
  const matrix = bench.getPath('transform.txt');
  const flags = ['-o', bench.getPath(`straight${extension}`), '--mrtrix', matrix, '--force'];
  const timing = bench.timeMidplane(['reorient', head, ...flags], RUNS);
  const peer = timePeerReslice(bench, head, bench.getPath(`peer${extension}`), matrix);
  bench.report({
    job: `\`reorient\`, 256³, \`${extension}\` in and out`,
    ...compareWithPeer(timing, '`mrtransform`, reslicing alone,', peer, maxRatio),
  });
}

export default async function (bench: Bench): Promise<void> {
  const head = await bench.writeHead();
  const copy = 'fs.writeFileSync(process.argv[2], fs.readFileSync(process.argv[1]))';
  const floor = bench.timeProgram(
    [process.execPath, '-e', copy, head, bench.getPath('copy.nii')],
    RUNS,
  );
  bench.report({ job: 'Floor: start Node, read, write back', measured: formatTiming(floor) });
  timeDetect(bench, head);
  timeReorient(bench, head, '.nii', 0.38);
  await writeScan(`${head}.gz`, (await readScan(head)).volume);
  timeReorient(bench, `${head}.gz`, '.nii.gz', 0.3);
}
