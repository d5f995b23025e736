import { getRealScanPath, isAvailable } from '../validation/prerequisites';
import { formatTiming, type Bench } from './harness';

const RUNS = 5;

export default async function (bench: Bench): Promise<void> {
  if (!isAvailable(['real scans'], 'thick slices')) return;
  const command = [
    'reorient',
    getRealScanPath('ct/haemorrhage'),
    '-o',
    bench.getPath('straight.nii'),
    '--force',
  ];
  for (const interpolation of ['linear', 'auto']) {
    const timing = bench.timeMidplane([...command, '--interpolation', interpolation], RUNS);
    bench.report({
      job: `\`reorient\`, CT of 512×512×36, \`${interpolation}\``,
      measured: formatTiming(timing),
    });
  }
  const views = ['study', command[1], '-o', bench.getPath('views'), '--views', '--force'];
  bench.report({
    job: '`study --views`, the same CT',
    measured: formatTiming(bench.timeMidplane(views)),
  });
}
