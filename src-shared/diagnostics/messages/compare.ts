import { defineMessage } from '../definition';
import { formatPercent } from '../format-percent';

export const COMPARE_MESSAGES = {
  'compare.matched': defineMessage(
    'info',
    ({ agreement }: { agreement: number }) =>
      `${formatPercent(agreement)} of the shared anatomy fits best in this position. That does not mean that nothing changed.`,
  ),
  'compare.mismatch': defineMessage(
    'error',
    ({ agreement }: { agreement: number }) =>
      `The scans do not match: at best, ${formatPercent(agreement)} of their anatomy agrees. Check that they show the same part of the same person.`,
  ),
  'compare.mirror-image': defineMessage(
    'error',
    () =>
      'The scans do not match, but one matches the mirror image of the other. Either a header has left and right swapped, or they show opposite sides of the body.',
  ),
  'compare.mirror-fits-better': defineMessage(
    'review',
    () => 'The mirror image of one scan fits a little better. Check left and right in both.',
  ),
  'compare.low-agreement': defineMessage(
    'review',
    ({ agreement }: { agreement: number }) =>
      `Only ${formatPercent(agreement)} of the anatomy agrees. It may have moved or changed, or the scans may show two people.`,
  ),
  'compare.low-overlap': defineMessage(
    'review',
    ({ overlap }: { overlap: number }) =>
      `The scans share only ${formatPercent(overlap)} of the smaller one's anatomy.`,
  ),
  'compare.ambiguous-position': defineMessage(
    'review',
    () => 'Another, clearly different position fits about as well.',
  ),
  'compare.not-rigid': defineMessage(
    'review',
    ({ gapMm }: { gapMm: number }) =>
      `One half of the anatomy fits ${gapMm.toFixed(1)} mm away from the whole, so the movement was not rigid.`,
  ),
  'compare.frames-disagree': defineMessage(
    'review',
    ({ gapMm }: { gapMm: number }) =>
      `The two body frames put the anatomy ${gapMm.toFixed(1)} mm from where it matches best. They agree only if both scans contain all of the same object; the auto method does not need that.`,
  ),
  'compare.masks-disagree': defineMessage(
    'review',
    ({ dice }: { dice: number }) =>
      `The two masks overlap by only ${formatPercent(dice)}. Check that they outline the same organ.`,
  ),

  'compare.first-frame-only': defineMessage('warning', () => 'Only the first frame is compared.'),
  'compare.later-frames-used': defineMessage(
    'warning',
    () =>
      'The first frame shows little anatomy, so later frames are registered. The difference is of the first.',
  ),
  'compare.follow-up-older': defineMessage(
    'warning',
    () => 'The follow-up is older than the baseline.',
  ),
  'compare.contrasts-differ': defineMessage(
    'warning',
    () => 'The scans differ in contrast, so their difference mostly shows that.',
  ),

  'compare.axes-needs-both-masks': defineMessage('error', (_, { formatOption }) => ({
    problem: "the axes method needs the organ's mask in both scans, or in neither",
    remedy: `Give both masks, or use ${formatOption('method', 'auto')}`,
  })),
  'compare.mask-too-small': defineMessage(
    'error',
    ({ voxelCount, minVoxelCount }: { voxelCount: number; minVoxelCount: number }) => ({
      problem: `its organ has only ${voxelCount} voxels`,
      remedy: `Give a mask or label of at least ${minVoxelCount} voxels`,
    }),
  ),
  'compare.mask-outside-scan': defineMessage(
    'error',
    ({ scan }: { scan: string }) => ({
      problem: `its organ lies outside ${scan}`,
      remedy: "Give the mask that was drawn on that scan, in that scan's coordinates",
    }),
    { scan: 'identifying' },
  ),
};
