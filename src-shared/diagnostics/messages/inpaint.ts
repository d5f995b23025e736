import { defineMessage } from '../definition';
import { formatPercent } from '../format-percent';

const formatMl = (volumeMl: number): string =>
  `${volumeMl < 1 ? volumeMl.toPrecision(2) : volumeMl.toFixed(1)} mL`;

export const INPAINT_MESSAGES = {
  'inpaint.filled': defineMessage(
    'info',
    () => 'The lesion is on one side, and was filled from the other.',
  ),
  'inpaint.both-sides': defineMessage(
    'review',
    ({ leftMl, rightMl }: { leftMl: number; rightMl: number }) =>
      `The lesion is on both sides (${formatMl(leftMl)} left, ${formatMl(rightMl)} right), so neither side is wholly healthy.`,
  ),
  'inpaint.no-counterpart': defineMessage(
    'review',
    ({ interpolatedMl, fraction }: { interpolatedMl: number; fraction: number }) =>
      `The other side is in the mask too, or outside the scan, for ${formatMl(interpolatedMl)} (${formatPercent(fraction)}) of the lesion. That part was interpolated from its surroundings, and shows no anatomy.`,
  ),
  'inpaint.mask-sides-uncertain': defineMessage(
    'review',
    () =>
      'The mask and the scan do not both state the same left and right. Check that the correct side was filled.',
  ),
  'inpaint.not-intensities': defineMessage('error', () => ({
    problem: 'it holds labels, phase, vectors or tensors, which cannot be filled by interpolation',
    remedy: 'Give an image such as a T1 or a CT as the input, and its mask as the lesion',
  })),
  'inpaint.mask-too-large': defineMessage(
    'error',
    ({ lesionMl, maxMl }: { lesionMl: number; maxMl: number }) => ({
      problem: `it marks ${formatMl(lesionMl)}, and the limit for this subject is ${formatMl(maxMl)}`,
      remedy: 'Give a mask whose values are above 0 in the lesion only',
    }),
  ),
};
