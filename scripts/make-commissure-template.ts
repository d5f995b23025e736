// Regenerates the commissures' template from Colin27 at 1 mm, which is in Debian's mricron-data:
// node scripts/run-typescript.mjs scripts/make-commissure-template.ts ch2.nii.gz
import { writeFileSync } from 'node:fs';
import { createAffine } from '@shared/geometry/affine';
import { COMMISSURE_TEMPLATE_GRID } from '../src-main/core/commissures/template';
import { resample } from '../src-main/core/resample/resample';
import { readScan } from '../src-main/io/scans/read-scan';

/** Colin27's third ventricle lies this far to the right of x = 0. */
const MIDLINE_MM = 0.3;

async function main(file: string): Promise<void> {
  const { volume } = await readScan(file);
  const [left, right] = [-1, 1].map((side) => {
    const axes = [
      [side, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ] as const;
    const sourceFromTarget = createAffine<'aligned', 'world'>(...axes, [MIDLINE_MM, 0, 0]);
    return resample(volume, COMMISSURE_TEMPLATE_GRID, { sourceFromTarget, type: 'float32' }).data;
  });
  const values = Array.from(left, (value, i) => Math.round((value + right[i]) / 2));
  writeFileSync('src-main/core/commissures/colin27.json', `${JSON.stringify(values)}\n`);
}

void main(process.argv[2]);
