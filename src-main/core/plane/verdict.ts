import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { createQuality, type RuleResult } from '@shared/diagnostics/quality';
import type { Plane } from '@shared/geometry/plane';
import { getVectorAngleDeg, type Vec3 } from '@shared/geometry/vector';
import type { PlaneQuality } from '@shared/results/plane-result';
import { exceedsDeviation, type PlaneDeviation } from './deviation';

/** Whole heads score 0.6 to 0.9, with or without a tumour. Heavy noise lowers that to 0.2. */
const MIN_SYMMETRY = 0.2;
const MIN_OK_SYMMETRY = 0.25;
/** Noise and unlike folds lower the fine band's symmetry, but rarely the coarse band's below this. */
const MIN_COARSE_SYMMETRY = 0.45;
/** The minimum for a plane that was not compared with others, such as one from another scan. */
export const MIN_TRANSFERRED_SYMMETRY = 0.3;
export const MIN_MARGIN = 0.08;
const MIN_OVERLAP = 0.2;
/** Every tuning case that was over 3° wrong and passed the other rules exceeded this. */
const MAX_UNCERTAINTY_DEG = 1.9;
/** Beyond this angle, a small further rotation would exchange the patient's left and right. */
const MAX_ROTATION_DEG = 68;
/** A head is deeper than this, and a slab of one is wider. A strip of one hemisphere is neither. */
const MIN_DEPTH_MM = 38;
const MIN_WIDTH_MM = 110;
/** A head's centroid is near its deepest point. The centroid of two limbs lies between them. */
const MIN_CENTRE_DEPTH_FRACTION = 0.4;
/** The tolerance between the plane of `surface` or `pca` and that of the interior. */
const MAX_METHOD_DEVIATION: PlaneDeviation = { angleDeg: 2, offsetMm: 2.5 };
/** A healthy outline is asymmetric by up to this much, and an asymmetric one fits any plane poorly. */
const MAX_OUTLINE_DEVIATION: PlaneDeviation = { angleDeg: 6, offsetMm: 6 };
const MAX_OUTLINE_SCORE_GAIN = 0.15;

/** Lengths are at the search's scale. Multiplying them by `scale` gives the scan's millimetres. */
export interface PlaneMeasurements {
  readonly scale: number;
  readonly plane: Plane;
  readonly symmetry: number;
  /** The symmetry at the mirror plane in the fine and the coarse band, whichever plane is returned. */
  readonly mirrorSymmetry: number;
  readonly coarseSymmetry: number;
  /** The deviation of the outline's own plane, and how much better that plane fits the outline. */
  readonly outline?: { readonly deviation: PlaneDeviation; readonly scoreGain: number };
  readonly overlap: number;
  readonly margin: number;
  readonly uncertaintyDeg: number;
  /** The depth of the deepest point below the skin. */
  readonly depthMm: number;
  readonly centreDepthMm: number;
  readonly widthMm: number;
  readonly midlineDisplacement?: PlaneDeviation;
  readonly showsHead?: boolean;
  /** For `surface` and `pca`: the deviation of their plane from that of the interior. */
  readonly methodDeviation?: PlaneDeviation;
}

/** `normal` is in RAS, and may point to either side. */
export function checkSideAmbiguity(normal: Vec3): RuleResult {
  const angleDeg = getVectorAngleDeg(normal, [Math.sign(normal[0]) || 1, 0, 0]);
  return angleDeg > MAX_ROTATION_DEG && createDiagnostic('plane.side-ambiguous', { angleDeg });
}

const toDeviationParameters = (
  { angleDeg, offsetMm }: PlaneDeviation,
  scale: number,
): PlaneDeviation & { scale: number } => ({ angleDeg, offsetMm: offsetMm * scale, scale });

function checkCoverage(measurements: PlaneMeasurements): RuleResult[] {
  const { depthMm, centreDepthMm, widthMm, overlap, scale } = measurements;
  return [
    depthMm < MIN_DEPTH_MM &&
      widthMm < MIN_WIDTH_MM &&
      createDiagnostic('plane.narrow-coverage', { widthMm: widthMm * scale }),
    centreDepthMm < MIN_CENTRE_DEPTH_FRACTION * depthMm && createDiagnostic('plane.not-compact'),
    overlap < MIN_OVERLAP &&
      createDiagnostic('plane.low-overlap', { overlap, minOverlap: MIN_OVERLAP }),
  ];
}

/** A correct fissure plane or a poor `pca` plane can score low, so the mirror plane's score counts. */
function checkSymmetry({
  mirrorSymmetry: symmetry,
  coarseSymmetry,
  midlineDisplacement,
  showsHead,
}: PlaneMeasurements): RuleResult {
  if (symmetry >= MIN_OK_SYMMETRY) return undefined;
  // A head's coarse band is also symmetric from front to back, and in heavy noise the search can
  // miss the true plane. Then the centre deviates from the plane, and no head is recognised in it.
  const isContradicted = midlineDisplacement !== undefined && !showsHead;
  if (coarseSymmetry >= MIN_COARSE_SYMMETRY && !isContradicted) return undefined;
  return symmetry >= MIN_SYMMETRY || coarseSymmetry >= MIN_COARSE_SYMMETRY
    ? createDiagnostic('plane.weak-symmetry', { symmetry, minSymmetry: MIN_OK_SYMMETRY })
    : createDiagnostic('plane.no-symmetry', { symmetry, minSymmetry: MIN_SYMMETRY });
}

function checkAgreement(measurements: PlaneMeasurements): RuleResult[] {
  const { margin, uncertaintyDeg, outline, methodDeviation, scale } = measurements;
  return [
    margin < MIN_MARGIN && createDiagnostic('plane.low-margin', { margin, minMargin: MIN_MARGIN }),
    uncertaintyDeg > MAX_UNCERTAINTY_DEG &&
      createDiagnostic('plane.high-uncertainty', {
        angleDeg: uncertaintyDeg,
        maxAngleDeg: MAX_UNCERTAINTY_DEG,
      }),
    outline &&
      outline.scoreGain > MAX_OUTLINE_SCORE_GAIN &&
      exceedsDeviation(outline.deviation, MAX_OUTLINE_DEVIATION) &&
      createDiagnostic('plane.outline-disagrees', toDeviationParameters(outline.deviation, scale)),
    methodDeviation &&
      exceedsDeviation(methodDeviation, MAX_METHOD_DEVIATION) &&
      createDiagnostic('plane.method-disagrees', toDeviationParameters(methodDeviation, scale)),
  ];
}

/**
 * A displaced midline is a finding in the patient, and the cranium still determines the plane. Its
 * effect on the plane is part of the uncertainty. Anatomy is named only if a head was recognised.
 */
function describeDisplacement({
  midlineDisplacement,
  showsHead,
  scale,
}: PlaneMeasurements): Diagnostic {
  if (!midlineDisplacement) return createDiagnostic('plane.regions-agree');
  return createDiagnostic(
    showsHead ? 'plane.midline-displaced' : 'plane.centre-displaced',
    toDeviationParameters(midlineDisplacement, scale),
  );
}

export function assessPlaneQuality(measurements: PlaneMeasurements): PlaneQuality {
  const { plane, symmetry, overlap, margin } = measurements;
  const quality = createQuality(
    [
      ...checkCoverage(measurements),
      checkSymmetry(measurements),
      checkSideAmbiguity(plane.normal),
      ...checkAgreement(measurements),
    ],
    [createDiagnostic('plane.symmetric'), describeDisplacement(measurements)],
  );
  return { ...quality, symmetry, overlap, margin };
}
