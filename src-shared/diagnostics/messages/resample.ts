import { defineMessage } from '../definition';

const MAX_LISTED_LABELS = 20;

function formatLabels(labels: readonly number[]): string {
  const omittedCount = labels.length - MAX_LISTED_LABELS;
  const list =
    labels.slice(0, MAX_LISTED_LABELS).join(', ') +
    (omittedCount > 0 ? ` and ${omittedCount} more` : '');
  return `${labels.length === 1 ? 'label' : 'labels'} ${list}`;
}

export const RESAMPLE_MESSAGES = {
  'resample.labels-interpolated': defineMessage(
    'warning',
    (_, { formatOption }) =>
      `This looks like a label map, and the requested interpolation blended its labels. Use ${formatOption('interpolation', 'auto')}.`,
  ),
  'resample.labels-lost': defineMessage(
    'warning',
    ({ labels }: { labels: readonly number[] }) =>
      `The output lacks ${formatLabels(labels)}. The output grid is too small, or its voxels are too large.`,
  ),
  'resample.labels-exchanged': defineMessage(
    'warning',
    ({ unknownLabels }: { unknownLabels: readonly number[] }) =>
      `This is a FreeSurfer segmentation, so its left and right labels were exchanged too${unknownLabels.length > 0 ? `, except for ${formatLabels(unknownLabels)}, which Midplane cannot pair` : ''}.`,
  ),
  'resample.output-mirrored': defineMessage(
    'warning',
    () => 'The output is mirrored: left and right are exchanged, as its header says.',
  ),
  'resample.output-too-large': defineMessage(
    'error',
    ({ shape, maxVoxels }: { shape: readonly number[]; maxVoxels: number }) => ({
      problem: `its output would be ${shape.join('×')} voxels, beyond the limit of ${maxVoxels.toLocaleString('en')}`,
      remedy: 'Choose larger voxels, or crop the scan',
    }),
  ),
  'resample.kernel-memory-limit': defineMessage('error', () => ({
    problem: 'the computation needs more than the 4 GB that one job can use',
    remedy: 'Choose larger voxels, or crop the scan',
  })),
  'resample.region-too-small': defineMessage(
    'error',
    ({ region, sliceCount }: { region: 'box' | 'mask'; sliceCount: 0 | 1 }) => ({
      problem: `the ${region} holds ${sliceCount === 0 ? 'none' : 'a single slice'} of it`,
      remedy:
        region === 'box' ? 'Put the box around the head' : 'Give a mask that overlays this scan',
    }),
  ),
};
