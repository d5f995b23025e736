import { defineMessage } from '../definition';

const CHECK_GIVEN_POINTS = 'Check that they are of this scan, and whether they are in LPS or RAS.';

type LengthOutOfRange = {
  readonly lengthMm: number;
  readonly minMm: number;
  readonly maxMm: number;
};

export const COMMISSURES_MESSAGES = {
  'commissures.not-visible-in-ct': defineMessage('info', () => 'CT does not show the commissures.'),
  'commissures.no-third-ventricle': defineMessage(
    'info',
    () =>
      'The third ventricle does not look as it does in the T1 or T2 of an adult, or is partly outside the scan.',
  ),
  'commissures.slices-too-thick': defineMessage(
    'info',
    ({ voxelMm, maxMm }: { voxelMm: number; maxMm: number }) =>
      `The slices are too thick to show the commissures (${voxelMm.toFixed(1)} mm; limit ${maxMm} mm).`,
  ),
  'commissures.anterior-indistinct': defineMessage(
    'info',
    () => 'The anterior commissure is not distinct from its surroundings.',
  ),
  'commissures.posterior-indistinct': defineMessage(
    'info',
    () => 'The posterior commissure is not distinct from its surroundings.',
  ),
  'commissures.found-length-implausible': defineMessage(
    'info',
    ({ lengthMm, minMm, maxMm }: LengthOutOfRange) =>
      `The best candidates for the commissures lie ${lengthMm.toFixed(0)} mm apart, and an adult's lie ${minMm} to ${maxMm} mm apart.`,
  ),

  'commissures.wrong-order': defineMessage(
    'review',
    () =>
      'AC does not lie in front of PC. The points may be exchanged, or the axes in a header wrong.',
  ),
  'commissures.given-outside-scan': defineMessage(
    'review',
    () => `The given commissures are not both inside the scan. ${CHECK_GIVEN_POINTS}`,
  ),
  'commissures.given-off-plane': defineMessage(
    'review',
    ({ distanceMm, maxMm }: { distanceMm: number; maxMm: number }) =>
      `A given commissure lies ${distanceMm.toFixed(1)} mm from the plane (limit ${maxMm.toFixed(0)} mm). ${CHECK_GIVEN_POINTS}`,
  ),
  'commissures.given-length-implausible': defineMessage(
    'review',
    ({ lengthMm, minMm, maxMm }: LengthOutOfRange) =>
      `The given commissures lie ${lengthMm.toFixed(1)} mm apart (expected ${minMm.toFixed(0)} to ${maxMm.toFixed(0)} mm). ${CHECK_GIVEN_POINTS}`,
  ),
};
