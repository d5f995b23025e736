import type { RegionContrast } from '../../results/region-result';
import { defineMessage, type MessageContext } from '../definition';
import { formatPercent } from '../format-percent';

const MAX_LISTED_LABEL_COUNT = 8;

export const REGION_MESSAGES = {
  'regions.template-registered': defineMessage(
    'info',
    ({ contrast }: { contrast: RegionContrast }) =>
      `The template matches this ${contrast} scan. Its regions are approximate, so check the label map.`,
  ),
  'regions.labels-given': defineMessage(
    'info',
    () => "The regions are those of the given label map, paired by FreeSurfer's names.",
  ),
  'regions.functional-without-reference': defineMessage(
    'review',
    (_, { formatOption }) =>
      `A PET or perfusion map shows little anatomy, so the regions are coarse and their volumes unreliable. Give the same visit's CT or MR as ${formatOption('reference')}.`,
  ),
  'regions.low-similarity': defineMessage(
    'review',
    ({ similarity, minSimilarity }: { similarity: number; minSimilarity: number }) =>
      `The registered template matches the scan only weakly (similarity ${similarity.toFixed(2)}; at least ${minSimilarity} is expected). Check the label map.`,
  ),
  'regions.unmatched-tissue': defineMessage(
    'review',
    (
      { volumeMl, maxMl }: { volumeMl: number; maxMl: number },
      { formatOption, frontEnd }: MessageContext,
    ) =>
      `About ${Math.round(volumeMl)} mL of the brain does not resemble the template (limit ${maxMl} mL), as with a lesion. ${frontEnd === 'window' ? "Check the regions' outlines there." : `Check the label map there, and mark every lesion in the mask of ${formatOption('lesion')}.`}`,
  ),
  'regions.extreme-volume-index': defineMessage(
    'review',
    ({ regions }: { regions: string[] }) =>
      `The volumes of the two sides differ more than twice as much as in any healthy head in: ${regions.join(', ')}. Check in the label map whether that is the anatomy or an error of registration.`,
    { regions: 'public' },
  ),
  'regions.large-lesion': defineMessage(
    'review',
    ({ volumeMl, maxMl }: { volumeMl: number; maxMl: number }) =>
      `The lesion measures ${Math.round(volumeMl)} mL (limit ${maxMl} mL). The borders of the regions inside it are interpolated from its surroundings.`,
  ),
  'regions.labels-outside-scan': defineMessage(
    'review',
    ({ fraction }: { fraction: number }) =>
      `About ${formatPercent(fraction)} of the labelled voxels lie outside the scan, so the means cover only part of some regions.`,
  ),
  'regions.several-frames': defineMessage(
    'warning',
    ({ frameCount }: { frameCount: number }) =>
      `The scan has ${frameCount} frames. The means are those of the first frame, or of later ones if it shows little anatomy.`,
  ),
  'regions.unknown-labels': defineMessage(
    'warning',
    ({ labels }: { labels: readonly number[] }) => {
      const listed = labels.slice(0, MAX_LISTED_LABEL_COUNT).join(', ');
      const suffix =
        labels.length > MAX_LISTED_LABEL_COUNT
          ? `, and ${labels.length - MAX_LISTED_LABEL_COUNT} more`
          : '';
      return `These labels are not in FreeSurfer's aseg, aparc+aseg or wmparc, and are omitted: ${listed}${suffix}.`;
    },
  ),
  'regions.not-a-label-map': defineMessage('error', () => ({
    problem: 'it is not a label map',
    remedy: 'Give a segmentation whose voxels are integer labels',
  })),
  'regions.no-label-pairs': defineMessage('error', () => ({
    problem: "it has no pair of left and right labels in FreeSurfer's numbering",
    remedy: 'Give a segmentation such as aseg or aparc+aseg, in which the thalamus is 10 and 49',
  })),
  'regions.labels-on-wrong-sides': defineMessage('error', () => ({
    problem: 'the labels that FreeSurfer numbers as left do not lie to the left of their partners',
    remedy:
      "Check that it has FreeSurfer's numbering, and that its header has the correct orientation",
  })),
  'regions.labels-miss-scan': defineMessage('error', () => ({
    problem: 'no label lies inside the scan',
    remedy: 'Give a label map that overlays the scan in a viewer',
  })),
  'regions.lesion-not-a-mask': defineMessage('error', () => ({
    problem: 'it is not a mask',
    remedy: 'Give a file in which the lesion has integer values above 0, and everything else is 0',
  })),
};
