import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { MotionEstimate, ProjectionPlane } from '@shared/results/cone-beam';
import type { Plane } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE } from '@shared/geometry/vector';
import { createQuality, type Quality } from '@shared/diagnostics/quality';
import type { ObjectExtent } from './extent';
import { computeXAngleDeg, type Trajectory } from './trajectory';

const FAILING_SYMMETRY = 0.3;
const MIN_SYMMETRY = 0.6;
const MIN_MARGIN = 0.1;
const MAX_UNCERTAINTY_DEG = 1.5;
/** A neck and shoulders cover up to a third of the detector's border. */
const MAX_BORDER_FRACTION = 0.45;
const MIN_ARC_DEG = 150;
/** Above this step, interpolating between sources is unreliable. */
const MAX_STEP_DEG = 8;
/** Below this, mirrored pairs see in-plane motion less than a third as well as they can. */
const MIN_X_ANGLE_DEG = 20;
/** Noise, scatter and beam hardening leave a few hundredths. Unrelated views give about 1. */
const MAX_INCONSISTENCY = 0.15;
const FAILING_INCONSISTENCY = 0.5;

interface Measurements {
  readonly plane: Plane;
  readonly symmetry: number;
  readonly margin: number;
  readonly uncertaintyDeg: number;
  /** Of the acquired views among themselves. Motion raises it, and can let a wrong plane win. */
  readonly inconsistency: number;
  readonly extent: ObjectExtent;
  readonly trajectory: Trajectory;
}

/** The review reasons that apply to any comparison of these views. */
export function checkScanCoverage(
  { borderFraction }: ObjectExtent,
  { arc, order }: Trajectory,
): Diagnostic[] {
  const arcDeg = arc / RADIANS_PER_DEGREE;
  const stepDeg = arcDeg / (order.length - 1);
  return [
    borderFraction > MAX_BORDER_FRACTION &&
      createDiagnostic('cone-beam.truncated-object', { borderFraction }),
    arcDeg < MIN_ARC_DEG &&
      createDiagnostic('cone-beam.short-arc', { arcDeg, minArcDeg: MIN_ARC_DEG }),
    stepDeg > MAX_STEP_DEG &&
      createDiagnostic('cone-beam.sparse-views', { stepDeg, maxStepDeg: MAX_STEP_DEG }),
  ].filter((reason) => reason !== false);
}

export function assessProjectionPlane(measured: Measurements): ProjectionPlane {
  const { plane, symmetry, margin, uncertaintyDeg, inconsistency, extent, trajectory } = measured;
  const ruleResults = [
    symmetry < MIN_SYMMETRY && createDiagnostic('cone-beam.weak-symmetry', { symmetry }),
    // A margin smaller than the best plane's residual asymmetry is not significant.
    margin < Math.max(MIN_MARGIN, 1 - symmetry) && createDiagnostic('cone-beam.ambiguous-plane'),
    inconsistency > Math.max(MAX_INCONSISTENCY, margin) &&
      createDiagnostic('cone-beam.inconsistent-views', { inconsistency }),
    uncertaintyDeg > MAX_UNCERTAINTY_DEG &&
      createDiagnostic('cone-beam.uncertain-plane', { uncertaintyDeg }),
    ...checkScanCoverage(extent, trajectory),
    !(symmetry >= FAILING_SYMMETRY) && createDiagnostic('cone-beam.no-symmetry'),
  ];
  const reason = createDiagnostic('cone-beam.symmetric', { symmetry });
  const angleDeg = computeXAngleDeg(trajectory.axis, plane.normal);
  return {
    plane,
    quality: { ...createQuality(ruleResults, [reason]), symmetry, margin },
    uncertaintyDeg,
    xTrajectory: { angleDeg, revealsInPlaneMotion: angleDeg >= MIN_X_ANGLE_DEG },
  };
}

type Inconsistency = MotionEstimate['inconsistency'];

/** Fitting noise lowers a still scan's inconsistency by up to 3%, and asymmetry by a fifth. */
const ACQUIRED_GAIN = 0.94;
const MIRRORED_GAIN = 0.5;

export const hasMoved = ({ acquired, mirrored }: Inconsistency): boolean =>
  acquired.after < ACQUIRED_GAIN * acquired.before ||
  (mirrored !== undefined && mirrored.after < MIRRORED_GAIN * mirrored.before);

export function assessMotion(
  inconsistency: Inconsistency,
  coverageReasons: readonly Diagnostic[],
): Quality {
  const { before, after } = inconsistency.acquired;
  const moved = hasMoved(inconsistency);
  const remaining = moved ? after : before;
  const ruleResults = [
    remaining > MAX_INCONSISTENCY &&
      createDiagnostic('cone-beam.residual-inconsistency', { inconsistency: remaining }),
    remaining > before / ACQUIRED_GAIN && createDiagnostic('cone-beam.correction-worsens'),
    ...coverageReasons,
    !(remaining <= FAILING_INCONSISTENCY) && createDiagnostic('cone-beam.motion-not-found'),
  ];
  return createQuality(ruleResults, [
    createDiagnostic(moved ? 'cone-beam.motion-found' : 'cone-beam.no-motion'),
  ]);
}
