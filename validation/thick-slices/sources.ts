import { execFileSync } from 'node:child_process';
import { createAffine } from '@shared/geometry/affine';
import type { Volume } from '../../src-main/core/volume/volume';
import { INVESALIUS_CT } from '../prerequisites';

/** The head CT of Debian's `invesalius-examples`: a tar file that holds its raw voxels. */
export function readInvesaliusCt(): Volume {
  const bytes = execFileSync('tar', ['-xOf', INVESALIUS_CT, '--wildcards', '*/matrix.dat'], {
    maxBuffer: 2 ** 25,
  });
  return {
    shape: [256, 256, 108],
    affine: createAffine([-0.957, 0, 0], [0, 0.957, 0], [0, 0, 1.5], [0, 0, 0]),
    data: new Int16Array(Uint8Array.from(bytes).buffer),
  };
}
