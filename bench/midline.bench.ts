import { formatTiming, type Bench } from './harness';
import { writeBleedSlices } from './listen.bench';

const RUNS = 5;
const TARGET_MB = 400;

export default async function (bench: Bench): Promise<void> {
  const jobs = [
    { scan: '256³', input: await bench.writeHead(), limitSeconds: 1.2 },
    { scan: 'a 2 mm head', input: await bench.writeHead(128), limitSeconds: 0.9 },
    { scan: 'a CT of 512×512×200', input: await writeBleedSlices(bench), limitSeconds: 1.3 },
  ];
  for (const { scan, input, limitSeconds } of jobs) {
    const args = ['midline', input, '-o', bench.getPath('sides.nii.gz'), '--force'];
    const timing = bench.timeMidplane(args, RUNS);
    bench.report({
      job: `\`midline\`, ${scan}, to \`.nii.gz\``,
      measured: formatTiming(timing),
      limit: `${limitSeconds} s, ${TARGET_MB} MB`,
      isWithinLimit: timing.seconds < limitSeconds && timing.peakMb < TARGET_MB,
    });
  }
}
