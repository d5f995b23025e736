import type { ViewPose } from '@shared/results/cone-beam';
import { composeAffines, createIdentity } from '@shared/geometry/affine';
import { scaleMatrix, type Camera } from '../../src-main/core/cone-beam/camera';
import { reconstructFdk } from '../../src-main/core/cone-beam/fdk';
import {
  ZERO_POSE,
  applyPosesToCameras,
  createViewTransform,
  computeReprojectionErrorMm,
  computeReprojectionOffsetsMm,
} from '../../src-main/core/cone-beam/poses';
import type { Projections } from '../../src-main/core/cone-beam/projections';
import type { Simulation } from '../../src-main/core/cone-beam/simulate';
import { WATER_PER_MM } from '../../src-main/core/cone-beam/phantom';
import { fitResiduals } from '../../src-main/core/optimise/levenberg-marquardt';
import { mean } from '../../src-main/core/statistics';
import { createCentredGrid } from '../heads/known-heads';

const ISOCENTRE = [0, 0, 0] as const;

/**
 * Reprojection errors in millimetres. `registered` excludes a rigid transform and a scaling of the
 * whole scan.
 */
export function measureMotionErrors(
  { projections: { cameras }, poses }: Simulation,
  estimate: readonly ViewPose[],
) {
  const [truth, found] = [poses, estimate].map((viewPoses) =>
    applyPosesToCameras(cameras, viewPoses, ISOCENTRE),
  );
  const transformCameras = (change: readonly number[]): Camera[] => {
    const whole = scaleMatrix(createViewTransform(change, ISOCENTRE), 1 + change[6] / 100);
    return found.map((camera) => composeAffines(camera, whole));
  };
  const none = [...ZERO_POSE, 0];
  const { parameters } = fitResiduals(
    (change) => computeReprojectionOffsetsMm(truth, transformCameras(change), ISOCENTRE).flat(),
    none,
    { steps: none.map(() => 1) },
  );
  return {
    before: computeReprojectionErrorMm(truth, cameras, ISOCENTRE),
    after: computeReprojectionErrorMm(truth, found, ISOCENTRE),
    registered: computeReprojectionErrorMm(truth, transformCameras(parameters), ISOCENTRE),
  };
}

export const reconstructCoarseVolume = (projections: Projections, voxelMm: number): Float32Array =>
  reconstructFdk(
    projections,
    createCentredGrid<'world'>(ISOCENTRE, [220, 220, 220], voxelMm),
    createIdentity(),
  ).data;

export const measureRmsHounsfield = (a: Float32Array, b: Float32Array): number =>
  (1000 * Math.sqrt(mean(a.map((value, i) => (value - b[i]) ** 2)))) / WATER_PER_MM;
