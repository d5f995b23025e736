import { defineMessage, type NestedDiagnostic } from '../definition';
import { formatPercent } from '../format-percent';

type Inconsistency = { inconsistency: number };

export const CONE_BEAM_MESSAGES = {
  'cone-beam.too-few-views': defineMessage(
    'error',
    ({ viewCount, minViewCount }: { viewCount: number; minViewCount: number }) => ({
      problem: `it has ${viewCount} views, and at least ${minViewCount} are needed`,
      remedy: 'Give the whole scan',
    }),
  ),
  'cone-beam.single-source': defineMessage('error', () => ({
    problem: 'no two views have different source positions',
    remedy: 'Give the whole scan',
  })),
  'cone-beam.blank-views': defineMessage('error', () => ({
    problem: 'the views are blank',
    remedy: 'Check the images and the air level',
  })),
  'cone-beam.no-rotation': defineMessage('error', () => ({
    problem: 'the matrices describe no rotation: every view looks along the same line',
    remedy: 'Check that each view has its own matrix',
  })),
  'cone-beam.no-plane-for-pairs': defineMessage('error', (_, { formatOption }) => ({
    problem: 'no symmetry plane was found to mirror the views in',
    remedy: `Use ${formatOption('pairs', 'acquired')}`,
  })),
  'cone-beam.detector-before-axis': defineMessage(
    'error',
    (
      {
        sourceToAxisMm,
        sourceToDetectorMm,
      }: { sourceToAxisMm: number; sourceToDetectorMm: number },
      { formatOption },
    ) =>
      `The detector must lie beyond the axis: ${formatOption('sid', sourceToDetectorMm)} is not larger than ${formatOption('sad', sourceToAxisMm)}.`,
  ),
  'cone-beam.scan-and-phantom': defineMessage(
    'error',
    (_, { formatOption }) => `Give a scan or ${formatOption('phantom')}, not both.`,
  ),

  'cone-beam.truncated-object': defineMessage(
    'review',
    ({ borderFraction }: { borderFraction: number }) =>
      `The object extends past ${formatPercent(borderFraction)} of the detector's border.`,
  ),
  'cone-beam.short-arc': defineMessage(
    'review',
    ({ arcDeg, minArcDeg }: { arcDeg: number; minArcDeg: number }) =>
      `The views cover ${arcDeg.toFixed(0)}°, and a reliable result needs ${minArcDeg}°.`,
  ),
  'cone-beam.sparse-views': defineMessage(
    'review',
    ({ stepDeg, maxStepDeg }: { stepDeg: number; maxStepDeg: number }) =>
      `The views are ${stepDeg.toFixed(0)}° apart, and a reliable result needs ${maxStepDeg}° or less.`,
  ),

  'cone-beam.symmetric': defineMessage(
    'info',
    ({ symmetry }: { symmetry: number }) =>
      `The mirrored views match well (${formatPercent(symmetry)}), and no other plane comes close.`,
  ),
  'cone-beam.weak-symmetry': defineMessage(
    'review',
    ({ symmetry }: { symmetry: number }) =>
      `The mirrored views match only weakly (${formatPercent(symmetry)}).`,
  ),
  'cone-beam.ambiguous-plane': defineMessage(
    'review',
    () => 'A clearly different plane fits about as well.',
  ),
  'cone-beam.inconsistent-views': defineMessage(
    'review',
    ({ inconsistency }: Inconsistency) =>
      `The views disagree with each other by ${formatPercent(inconsistency)}, enough to hide the plane. Correct the motion first.`,
  ),
  'cone-beam.uncertain-plane': defineMessage(
    'review',
    ({ uncertaintyDeg }: { uncertaintyDeg: number }) =>
      `Parts of the object disagree on the plane (±${uncertaintyDeg.toFixed(1)}°).`,
  ),
  'cone-beam.no-symmetry': defineMessage(
    'error',
    () =>
      'No plane makes the mirrored views match. Check that the object is symmetric and that the matrices belong to the views.',
  ),

  'cone-beam.motion-found': defineMessage(
    'info',
    () => 'Smooth motion explains the disagreement between the views.',
  ),
  'cone-beam.no-motion': defineMessage(
    'info',
    () => 'The views give no sign of motion, so the matrices are kept.',
  ),
  'cone-beam.residual-inconsistency': defineMessage(
    'review',
    ({ inconsistency }: Inconsistency) =>
      `The views still disagree by ${formatPercent(inconsistency)}: there may be a sudden movement, scatter or much noise.`,
  ),
  'cone-beam.correction-worsens': defineMessage(
    'review',
    () => 'The correction makes the acquired views agree less well.',
  ),
  'cone-beam.motion-not-found': defineMessage(
    'error',
    () => 'No smooth motion makes the views agree. Check that the matrices belong to them.',
  ),

  'cone-beam.small-x-angle': defineMessage(
    'warning',
    ({ angleDeg }: { angleDeg: number }) =>
      `The X-trajectory's angle is ${angleDeg.toFixed(1)}°, too small for mirrored views to reveal in-plane motion. Tilt the symmetry plane 10° or more from the scan's axis.`,
  ),
  'cone-beam.plane-needs-review': defineMessage(
    'warning',
    ({ cause }: { cause: NestedDiagnostic }, { formatNested }) =>
      `The mirrored pairs depend on a plane that needs review. ${formatNested(cause)}`,
  ),
  'cone-beam.mirrored-pairs-unused': defineMessage(
    'warning',
    () => 'No symmetry plane was found, so no mirrored pairs were used.',
  ),
  'cone-beam.acquired-pairs-only': defineMessage(
    'warning',
    () => 'Acquired pairs alone are only weakly sensitive to in-plane motion.',
  ),
  'cone-beam.axes-assumed': defineMessage(
    'warning',
    (_, { formatOption }) =>
      `The matrices do not say which side is the patient's left, so their x, y and z were taken as left, posterior and superior. Set ${formatOption('axes')} if that is wrong.`,
  ),
  'cone-beam.left-handed-axes': defineMessage(
    'warning',
    ({ axes }: { axes: string }) =>
      `The axes ${axes} are left-handed, which a scanner's rarely are, so the volume is mirrored. Check left and right.`,
    { axes: 'public' },
  ),
  'cone-beam.incomplete-arc': defineMessage(
    'warning',
    ({ arcDeg }: { arcDeg: number }) =>
      `The views cover ${arcDeg.toFixed(0)}°, less than 180° plus the fan angle, so some edges will be blurred.`,
  ),
};
