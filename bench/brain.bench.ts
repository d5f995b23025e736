import { formatTiming, type Bench } from './harness';
import { writeBleedSlices } from './listen.bench';

const RUNS = 5;

export default async function (bench: Bench): Promise<void> {
  const jobs = [
    { scan: '256³', input: await bench.writeHead(), limitSeconds: 1.9 },
    { scan: 'a 2 mm head', input: await bench.writeHead(128), limitSeconds: 1.6 },
    { scan: 'a CT of 512×512×200', input: await writeBleedSlices(bench), limitSeconds: 2.3 },
  ];
  for (const { scan, input, limitSeconds } of jobs) {
    const args = ['brain', input, '-o', bench.getPath('brain.nii.gz'), '--force'];
    const timing = bench.timeMidplane(args, RUNS);
    bench.report({
      job: `\`brain\`, ${scan}, to \`.nii.gz\``,
      measured: formatTiming(timing),
      limit: `${limitSeconds} s`,
      isWithinLimit: timing.seconds < limitSeconds,
    });
  }
}
