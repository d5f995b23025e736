import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

const CHECK_STORED_PLANE =
  'Check that it belongs to this scan, and give any mask that it was found with.';

export type PlaneMeasurement = 'shift' | 'hemispheres' | 'asymmetry';

const MEASUREMENT_SUBJECTS: Readonly<Record<PlaneMeasurement, string>> = {
  shift: 'The shift is measured from',
  hemispheres: 'The hemispheres are divided by',
  asymmetry: 'The sides are compared about',
};

export const ALIGNMENT_MESSAGES = {
  'alignment.orientation-unknown': defineMessage(
    'review',
    () => "The file does not say which side is the patient's left.",
  ),
  'alignment.orientation-conflict': defineMessage(
    'review',
    () => "The file's header has two orientations, which disagree about left and right.",
  ),
  'alignment.mirror-image': defineMessage(
    'review',
    () => "The scan is a mirror image, so each side that is named is the patient's other side.",
  ),
  'alignment.single-slice': defineMessage('error', () => ({
    problem: 'it is a single slice',
    remedy: 'Give a scan with three dimensions',
  })),
  'alignment.region-restricted': defineMessage(
    'review',
    ({ region }: { region: 'box' | 'mask' }) =>
      `Only part of the scan was used. Check that the ${region} includes both sides of the head.`,
  ),
  'alignment.later-frames-used': defineMessage(
    'warning',
    ({ frameCount, firstFrameNumber }: { frameCount: number; firstFrameNumber: number }) => {
      const frames = frameCount === 1 ? 'frame' : `the mean of ${frameCount} frames, from frame`;
      return `The first frame shows little anatomy, so the plane was detected on ${frames} ${firstFrameNumber}.`;
    },
  ),
  'alignment.plane-needs-review': defineMessage(
    'review',
    ({ measurement }: { measurement: PlaneMeasurement }) =>
      `${MEASUREMENT_SUBJECTS[measurement]} a plane that needs review.`,
  ),

  'alignment.mask-empty': defineMessage('error', () => ({
    problem: 'the mask marks no voxel',
    remedy: 'Give a mask with values above 0',
  })),
  'alignment.mask-outside-scan': defineMessage('error', () => ({
    problem: 'the mask lies wholly outside the scan',
    remedy: 'Give a mask that overlays the scan in a viewer',
  })),
  'alignment.mask-excludes-scan': defineMessage('error', () => ({
    problem: 'the inverted mask excludes the whole scan',
    remedy: 'Mark only what is to be excluded',
  })),
  'alignment.invert-mask-without-mask': defineMessage(
    'error',
    (_, { formatOption }) => `${formatOption('invertMask')} needs ${formatOption('mask')}.`,
  ),

  'alignment.commissures-unused': defineMessage(
    'error',
    (_, { formatOption }) =>
      `${formatOption('commissures')} needs ${formatOption('pitch', 'acpc')} or ${formatOption('origin', 'ac')}.`,
  ),
  'alignment.commissures-not-visible': defineMessage(
    'info',
    () => 'PET and SPECT do not show the commissures.',
  ),
  'alignment.commissures-missing': defineMessage(
    'review',
    (
      { cause, setting }: { cause: NestedDiagnostic; setting: 'pitch' | 'origin' },
      context: MessageContext,
    ) => `${context.formatNested(cause)} The ${setting} is kept as it was.`,
  ),

  'alignment.plane-accepted': defineMessage('info', () => 'A person accepted this plane.'),
  'alignment.plane-rejected': defineMessage('review', () => 'A person rejected this plane.'),
  'alignment.plane-unchecked': defineMessage(
    'info',
    () => 'The plane was given, and is used without a check.',
  ),
  'alignment.plane-transferred': defineMessage(
    'info',
    () => 'The plane is from an earlier result, and holds only for a scan in the same coordinates.',
  ),
  'alignment.plane-outside-scan': defineMessage(
    'review',
    () => 'The given plane does not pass through this scan.',
  ),
  'alignment.stored-plane-asymmetric': defineMessage(
    'review',
    ({ symmetry }: { symmetry: number }) =>
      `The two sides match only weakly (${Math.round(100 * Math.max(0, symmetry))}%) about the given plane. ${CHECK_STORED_PLANE}`,
  ),
  'alignment.stored-plane-differs': defineMessage(
    'review',
    ({ angleDeg, offsetMm }: { angleDeg: number; offsetMm: number }) =>
      `The given plane lies ${angleDeg.toFixed(1)}° and ${offsetMm.toFixed(1)} mm from this scan's own. ${CHECK_STORED_PLANE}`,
  ),
  'alignment.registration-omitted': defineMessage(
    'review',
    () =>
      'That result registered this scan, or one on its grid, and its plane does not include the correction. Use midplane apply.',
  ),
  'alignment.stored-plane-failed': defineMessage('error', () => ({
    problem: 'it records that no plane was found',
    remedy: 'Set the plane by hand in the window, or type one',
  })),
};
