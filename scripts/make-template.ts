// Regenerates the 2 mm head and its brain mask from Colin27, which is in Debian's mricron-data:
// node scripts/run-typescript.mjs scripts/make-template.ts [DIRECTORY with ch2.nii.gz and ch2bet.nii.gz]
import path from 'node:path';
import { downsample } from '../src-main/core/volume/downsample';
import { thresholdImage, createVolume, toImage, type Image } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';

const SPACING_MM = 2;

async function main(directory = '/usr/share/mricron/templates'): Promise<void> {
  const readImage = async (name: string): Promise<Image> =>
    toImage((await readScan(path.join(directory, name))).volume);

  const head = downsample(await readImage('ch2.nii.gz'), SPACING_MM);
  const headBytes = createVolume(head, Uint8Array.from(head.data, Math.round));
  await writeScan('assets/template/head.nii.gz', headBytes, { force: true });

  const brain = downsample(thresholdImage(await readImage('ch2bet.nii.gz'), 0), SPACING_MM);
  await writeScan('assets/template/brain.nii.gz', thresholdImage(brain, 0.49), { force: true });
}

void main(process.argv[2]);
