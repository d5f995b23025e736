import { isAvailable, getRealScanPath } from '../validation/prerequisites';
import { FOLLOW_UP_T1, readPublishedPair } from '../validation/visits/pairs';
import { formatTiming, type Bench, type Timing } from './harness';

const TARGET_SECONDS = 2.5;

function timeCompare(bench: Bench, job: string, baseline: string, followUp: string): Timing {
  const timing = bench.timeMidplane([
    'compare',
    baseline,
    followUp,
    '-o',
    bench.getPath('registered.nii.gz'),
    '--force',
  ]);
  const met = timing.seconds < TARGET_SECONDS;
  bench.report({
    job,
    measured: formatTiming(timing),
    limit: `${TARGET_SECONDS} s`,
    isWithinLimit: met,
  });
  return timing;
}

function timePeer(bench: Bench, baseline: string, followUp: string, timing: Timing): void {
  const outputs = ['-transformed', bench.getPath('peer.nii.gz'), '-force', '-quiet'];
  const peer = bench.timeProgram(
    ['mrregister', '-type', 'rigid', followUp, baseline, ...outputs],
    1,
  );
  bench.report({
    job: 'The same beside MRtrix, which writes no difference',
    measured: `${(peer.seconds / timing.seconds).toFixed(1)}× as fast`,
    peer: `\`mrregister -type rigid\` ${formatTiming(peer)}`,
    limit: 'faster',
    isWithinLimit: timing.seconds < peer.seconds,
  });
}

export default async function (bench: Bench): Promise<void> {
  const real = isAvailable(['real scans'], 'the real follow-up pair');
  const [baseline, followUp] = real
    ? [readPublishedPair().baseline, readPublishedPair().followUp].map(getRealScanPath)
    : ['assets/template/head.nii.gz', 'assets/sample.nii.gz'];
  const pair = real ? 'two FLAIR visits' : 'the sample to the template';
  const timing = timeCompare(bench, `\`compare -o\`, ${pair}`, baseline, followUp);
  if (isAvailable(['mrregister'], 'mrregister')) timePeer(bench, baseline, followUp, timing);
  if (real)
    timeCompare(bench, '`compare -o`, T1 to FLAIR', baseline, getRealScanPath(FOLLOW_UP_T1));

  const head = await bench.writeHead();
  timeCompare(bench, '`compare -o`, the sample to a 256³ head', head, 'assets/sample.nii.gz');
  const pitch = bench.timeMidplane(['detect', head, '--pitch', 'acpc']);
  bench.report({ job: '`detect --pitch acpc`, 256³', measured: formatTiming(pitch) });
  const surface = bench.timeMidplane(['detect', head, '--method', 'surface']);
  bench.report({ job: '`detect --method surface`, 256³', measured: formatTiming(surface) });
}
