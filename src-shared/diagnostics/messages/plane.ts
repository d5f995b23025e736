import { formatSubjectWidth, getDecimalsForScale } from '../../results/subject-size';
import { defineMessage } from '../definition';
import { formatPercent } from '../format-percent';

/** `offsetMm` is in the scan's millimetres. `scale` is the subject's, and sets the precision. */
type Deviation = {
  angleDeg: number;
  offsetMm: number;
  scale: number;
};

type Symmetry = {
  symmetry: number;
  minSymmetry: number;
};

const formatDeviation = ({ angleDeg, offsetMm, scale }: Deviation): string =>
  `${angleDeg.toFixed(1)}° and ${offsetMm.toFixed(getDecimalsForScale(scale))} mm`;

export const PLANE_MESSAGES = {
  'plane.symmetric': defineMessage(
    'info',
    () => 'The two sides match, and no other plane comes close.',
  ),
  'plane.regions-agree': defineMessage(
    'info',
    () => 'The inner and outer regions agree on the plane.',
  ),
  'plane.no-foreground': defineMessage(
    'error',
    () => 'No object can be separated from the background. Check the scan.',
  ),
  'plane.no-symmetry': defineMessage(
    'error',
    ({ symmetry, minSymmetry }: Symmetry) =>
      `No plane makes the two sides match (symmetry ${formatPercent(symmetry || 0)}, minimum ${formatPercent(minSymmetry)}). Check that the scan shows both sides.`,
  ),
  'plane.weak-symmetry': defineMessage(
    'review',
    ({ symmetry, minSymmetry }: Symmetry) =>
      `The two sides match only weakly (symmetry ${formatPercent(symmetry)}, minimum ${formatPercent(minSymmetry)}).`,
  ),
  'plane.narrow-coverage': defineMessage(
    'review',
    ({ widthMm }: { widthMm: number }) =>
      `The scanned part is only ${Number(widthMm.toPrecision(2))} mm wide, so it may not include both sides.`,
  ),
  'plane.not-compact': defineMessage(
    'review',
    () => 'The subject is not one compact object: its centroid is near or outside its surface.',
  ),
  'plane.low-overlap': defineMessage(
    'review',
    ({ overlap, minOverlap }: { overlap: number; minOverlap: number }) =>
      `Only ${formatPercent(overlap)} of the subject has a mirror point in the scan (minimum ${formatPercent(minOverlap)}).`,
  ),
  'plane.low-margin': defineMessage(
    'review',
    ({ margin, minMargin }: { margin: number; minMargin: number }) =>
      `A clearly different plane fits about as well, or better (margin ${margin.toFixed(2)}, minimum ${minMargin}).`,
  ),
  'plane.side-ambiguous': defineMessage(
    'review',
    ({ angleDeg }: { angleDeg: number }) =>
      `The plane is rotated ${angleDeg.toFixed(0)}° from the scan's sagittal plane, so check which side is left.`,
  ),
  'plane.high-uncertainty': defineMessage(
    'review',
    ({ angleDeg, maxAngleDeg }: { angleDeg: number; maxAngleDeg: number }) =>
      `The plane's angle is uncertain by ±${angleDeg.toFixed(1)}° (maximum ${maxAngleDeg}°).`,
  ),
  'plane.midline-displaced': defineMessage(
    'info',
    (deviation: Deviation) =>
      `The midline appears displaced: it lies ${formatDeviation(deviation)} from the cranium's plane, which is the one reported.`,
  ),
  'plane.centre-displaced': defineMessage(
    'info',
    (deviation: Deviation) =>
      `The centre of the subject and its periphery give planes that are ${formatDeviation(deviation)} apart.`,
  ),
  'plane.outline-disagrees': defineMessage(
    'review',
    (deviation: Deviation) =>
      `The outline and the interior give planes that are ${formatDeviation(deviation)} apart.`,
  ),
  'plane.method-disagrees': defineMessage(
    'review',
    (deviation: Deviation) =>
      `The interior gives a plane ${formatDeviation(deviation)} from this one. The auto method returns that plane.`,
  ),
  'plane.template-size-mismatch': defineMessage(
    'review',
    (subject: { widthMm: number; scale: number }) =>
      `The template is an adult human's head, and does not apply to a subject ${formatSubjectWidth(subject)}.`,
  ),
  'plane.skull-requires-ct': defineMessage(
    'error',
    ({ acceptsThreshold }: { acceptsThreshold: boolean }, { formatOption }) => ({
      problem: 'the skull can be segmented only in a CT in Hounsfield units',
      remedy: `Use the head's surface${acceptsThreshold ? `, or set ${formatOption('threshold')}` : ''}`,
    }),
  ),
  'pitch.template-mismatch': defineMessage(
    'review',
    () => 'The scan does not fit the template of an adult human head.',
  ),
  'pitch.low-coverage': defineMessage(
    'review',
    ({ coverage, minCoverage }: { coverage: number; minCoverage: number }) =>
      `The scan covers only ${formatPercent(coverage)} of the brain (minimum ${formatPercent(minCoverage)}), so the AC-PC line is approximate.`,
  ),
  'pitch.registrations-disagree': defineMessage(
    'review',
    ({ angleDeg, maxAngleDeg }: { angleDeg: number; maxAngleDeg: number }) =>
      `The brain and the skull give AC-PC lines ${angleDeg.toFixed(0)}° apart (maximum ${maxAngleDeg}°).`,
  ),
  'pitch.equal-moments': defineMessage(
    'review',
    () => "The head's sagittal outline is too round for its principal axes to determine the pitch.",
  ),
  'pitch.diagonal-axes': defineMessage(
    'review',
    ({ pitchDeg }: { pitchDeg: number }) =>
      `The principal axes are diagonal (pitch ${pitchDeg.toFixed(0)}°), so the pitch may be wrong by 90°.`,
  ),
  'pitch.dicom-keeps-origin': defineMessage(
    'warning',
    () =>
      "DICOM keeps the scanner's coordinates, so the origin moves only in the report's transform.",
  ),
};
