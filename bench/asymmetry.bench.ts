import { listVoxelsNear } from '../src-main/core/brain/seed';
import { createMaskFromIndices } from '../src-main/core/volume/masks';
import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';
import { formatTiming, type Bench } from './harness';
import { writeBleedSlices } from './listen.bench';

const RUNS = 5;
const LESION = { centre: [35, -10, 20], radiusMm: 25 } as const;

async function writeLesionMask(bench: Bench, head: string): Promise<string> {
  const { volume } = await readScan(head);
  const file = bench.getPath('lesion.nii.gz');
  const indices = listVoxelsNear(volume, LESION.centre, LESION.radiusMm);
  await writeScan(file, createMaskFromIndices(volume, indices));
  return file;
}

export default async function (bench: Bench): Promise<void> {
  const head = await bench.writeHead();
  const outline = ['--outline', bench.getPath('outline.nii.gz')];
  const jobs = [
    {
      job: '`asymmetry --outline`, 256³',
      args: ['asymmetry', head, ...outline],
      limitSeconds: 2.5,
    },
    {
      job: '`asymmetry --outline`, a CT of 512×512×200 with a bleed',
      args: ['asymmetry', await writeBleedSlices(bench), ...outline],
      limitSeconds: 3.5,
    },
    { job: '`regions`, 256³', args: ['regions', head], limitSeconds: 3.8 },
    {
      job: '`inpaint`, 256³, a lesion of 65 mL',
      args: ['inpaint', head, '--lesion', await writeLesionMask(bench, head)],
      limitSeconds: 2,
    },
  ];
  for (const { job, args, limitSeconds } of jobs) {
    const timing = bench.timeMidplane(
      [...args, '-o', bench.getPath('output.nii.gz'), '--force'],
      RUNS,
    );
    bench.report({
      job: `${job}, to \`.nii.gz\``,
      measured: formatTiming(timing),
      limit: `${limitSeconds} s`,
      isWithinLimit: timing.seconds < limitSeconds,
    });
  }
}
