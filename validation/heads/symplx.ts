import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { getColumn } from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { createPlane, type Plane } from '@shared/geometry/plane';
import { add, addScaled, vec3 } from '@shared/geometry/vector';
import { resample } from '../../src-main/core/resample/resample';
import type { Image } from '../../src-main/core/volume/volume';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createCentredGrid } from './known-heads';

/** CMTK's plane. It ignores oblique axes, so it gets the scan on a plain RAS grid at 2 mm. */
export async function findSymplxPlane(volume: Image): Promise<Plane> {
  const grid = createCentredGrid<'world'>(getGridCentre(volume), [220, 240, 220], 2);
  const directory = mkdtempSync(path.join(os.tmpdir(), 'midplane-symplx-'));
  try {
    const [scan, result] = ['scan.nii', 'plane.txt'].map((name) => path.join(directory, name));
    await writeScan(scan, resample(volume, grid));
    execFileSync('cmtk', ['symplx', '-o', result, scan]);
    const lines = readFileSync(result, 'utf8').split('\n');
    const [origin, [rho], normal] = ['origin', 'rho', 'normal'].map((key) => {
      const words = lines.map((line) => line.trim().split(' ')).find(([first]) => first === key);
      return vec3((axis) => Number(words?.[axis + 1]));
    });
    return createPlane(addScaled(add(getColumn(grid.affine, 3), origin), normal, rho), normal);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
