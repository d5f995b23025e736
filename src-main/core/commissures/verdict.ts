import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { distance, type Vec3 } from '@shared/geometry/vector';
import type { LocatedCommissure, VentricleFit } from './locate';

/** The anterior commissure is about 3 mm thick. It is long along x, so x tolerates larger voxels. */
const MAX_VOXEL_MM: Vec3 = [3.2, 2.6, 2.6];
/** Correct fits score at least 0.71. Wrong positions score up to 0.58, or 0.66 as FLAIR. */
const MIN_VENTRICLE_MATCH = { default: 0.66, flair: 0.73 };
const MIN_COMMISSURE_MATCH = 0.6;
/** The end of the fornix resembles the anterior commissure, and lies about 3 mm above it. */
const MAX_AC_DEVIATION_MM = 2.4;
/** Correct fits exceed the runner-up's match by at least 0.16, and typically by 0.3. */
const MIN_MATCH_MARGIN = 0.15;
/** Most adults measure 23 to 30 mm. */
const LENGTH_LIMITS = { minMm: 20, maxMm: 35 };

export interface CommissureMeasurements {
  readonly ventricleMatch: number;
  readonly ac: LocatedCommissure;
  readonly pc: LocatedCommissure;
}

export function checkVoxelSize(voxelMm: Vec3): Diagnostic | undefined {
  const axis = voxelMm.findIndex((sizeMm, index) => sizeMm > MAX_VOXEL_MM[index]);
  if (axis < 0) return undefined;
  return createDiagnostic('commissures.slices-too-thick', {
    voxelMm: voxelMm[axis],
    maxMm: MAX_VOXEL_MM[axis],
  });
}

export const showsVentricle = ({ contrast, match }: VentricleFit): boolean =>
  match >= MIN_VENTRICLE_MATCH[contrast === 'flair' ? 'flair' : 'default'];

const isDistinct = ({ match, runnerUpMatch }: LocatedCommissure): boolean =>
  match >= MIN_COMMISSURE_MATCH && match - runnerUpMatch >= MIN_MATCH_MARGIN;

/** Returns the reason to reject the located points, if there is one. */
export function checkLocatedCommissures({
  ac,
  pc,
}: CommissureMeasurements): Diagnostic | undefined {
  if (!isDistinct(ac) || ac.deviationMm > MAX_AC_DEVIATION_MM) {
    return createDiagnostic('commissures.anterior-indistinct');
  }
  if (!isDistinct(pc)) return createDiagnostic('commissures.posterior-indistinct');
  const lengthMm = distance(ac.centre, pc.centre);
  if (lengthMm < LENGTH_LIMITS.minMm || lengthMm > LENGTH_LIMITS.maxMm) {
    return createDiagnostic('commissures.found-length-implausible', { lengthMm, ...LENGTH_LIMITS });
  }
  return undefined;
}
