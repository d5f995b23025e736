import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

export type AxisName = 'long' | 'middle' | 'short';
export type OrganValueKind = 'mask' | 'ct' | 'other';

const VALUE_KIND_PHRASES: Readonly<Record<OrganValueKind, string>> = {
  mask: 'an outline',
  ct: 'in Hounsfield units',
  other: 'an image of another kind than CT',
};
const MAX_LISTED_LABELS = 12;

const formatLabels = (labels: readonly number[]): string =>
  labels.slice(0, MAX_LISTED_LABELS).map(Math.round).join(', ') +
  (labels.length > MAX_LISTED_LABELS ? ' and more' : '');

const formatPoint = (point: readonly number[]): string =>
  point.map((mm) => Number(mm.toFixed(1))).join(',');

const formatValue = (value: number): number => Number(value.toPrecision(4));

export const BODY_MESSAGES = {
  'body.frame-unique': defineMessage(
    'info',
    () => 'The three axes are distinct, and their signs are clear.',
  ),
  'body.moments-close': defineMessage(
    'review',
    ({ axes, ratio }: { axes: readonly AxisName[]; ratio: number }) =>
      `The moments of the ${axes.join(' and ')} axes are too close (${(100 * (ratio - 1)).toFixed(1)}% apart), so those axes are not unique and may rotate between scans.`,
  ),
  'body.signs-ambiguous': defineMessage(
    'review',
    ({ axes }: { axes: readonly AxisName[] }) =>
      `The shape is too symmetric to determine the signs of the ${axes.join(' and ')} axes, so they may reverse between scans. A reference can determine them.`,
  ),
  'body.reference-dissimilar': defineMessage(
    'review',
    ({ correlation, minCorrelation }: { correlation: number; minCorrelation: number }) =>
      `The shape is unlike the reference (correlation ${correlation.toFixed(2)}, minimum ${minCorrelation}), so the signs of its axes are unreliable.`,
  ),
  'body.reference-ambiguous': defineMessage(
    'review',
    () =>
      'The shape is too symmetric for the reference to determine the signs of its axes: it fits about as well when rotated by 180°.',
  ),
  'body.opposite-side': defineMessage(
    'review',
    () =>
      "The shape is more like the reference's mirror image. It may be from the other side of the body.",
  ),
  'body.touches-edge': defineMessage(
    'review',
    () =>
      "The organ reaches the scan's edge. If it is truncated there, its axes depend on the field of view.",
  ),
  'body.not-label-map': defineMessage(
    'review',
    () => 'The label was taken from a file that does not look like a label map.',
  ),
  'body.first-frame-only': defineMessage('warning', () => 'Only the first frame is used.'),

  'body.joint-faint': defineMessage(
    'review',
    () =>
      'The bone was separated from a neighbour at a faint joint. If part of it is missing, add a seed there.',
  ),
  'body.parts-weakly-joined': defineMessage(
    'review',
    () => 'The selection has two weakly joined parts. If one is another bone, exclude it.',
  ),
  'body.thick-slices': defineMessage(
    'review',
    ({ spacingMm }: { spacingMm: number }) =>
      `Slices of ${spacingMm.toFixed(1)} mm can hide a joint. Check that the selection is one whole bone.`,
  ),
  'body.point-outside-scan': defineMessage('error', ({ point }: { point: readonly number[] }) => ({
    problem: `the point ${formatPoint(point)} lies outside the scan`,
    remedy: 'Give it in RAS millimetres, not in voxels or LPS',
  })),
  'body.seed-below-threshold': defineMessage(
    'error',
    ({
      point,
      threshold,
      value,
    }: {
      point: readonly number[];
      threshold: number;
      value: number;
    }) => ({
      problem: `nothing at ${formatPoint(point)} is above the threshold of ${formatValue(threshold)} (the value there is ${formatValue(value)})`,
      remedy: 'Choose a point in the bone, or a lower threshold',
    }),
  ),
  'body.exclusion-inseparable': defineMessage(
    'error',
    ({ point }: { point: readonly number[] }) => ({
      problem: `the excluded point ${formatPoint(point)} cannot be separated from the seeds`,
      remedy: 'Move it to the centre of the bone to exclude, and keep joint detection enabled',
    }),
  ),

  'body.label-absent': defineMessage(
    'error',
    ({ label, labels }: { label: number; labels: readonly number[] }) => ({
      problem: `no voxel has the label ${label}`,
      remedy: labels.length > 0 ? `Choose from ${formatLabels(labels)}` : 'Give a label map',
    }),
  ),
  'body.label-required': defineMessage(
    'error',
    ({ labels }: { labels: readonly number[] }, { formatOption }: MessageContext) => ({
      problem: `it is a label map with the labels ${formatLabels(labels)}`,
      remedy: `Choose one with ${formatOption('label')}`,
    }),
  ),
  'body.mask-empty': defineMessage('error', () => ({
    problem: 'the mask is empty',
    remedy: 'Give a mask with values above 0',
  })),
  'body.mask-outside-scan': defineMessage('error', () => ({
    problem: 'the mask lies outside the scan',
    remedy: 'Give the mask that was drawn on this scan',
  })),
  'body.too-few-voxels': defineMessage(
    'error',
    ({ voxelCount, minVoxelCount }: { voxelCount: number; minVoxelCount: number }) => ({
      problem: `the organ has ${voxelCount} voxel${voxelCount === 1 ? '' : 's'}, and its axes require at least ${minVoxelCount}`,
      remedy: 'Check the mask, the label or the threshold',
    }),
  ),
  'body.grid-too-large': defineMessage(
    'error',
    ({ shape }: { shape: readonly number[] }, { formatOption }: MessageContext) => ({
      problem: `the organ would take ${shape.join('×')} voxels`,
      remedy: `Increase ${formatOption('voxelMm')}`,
    }),
  ),
  'body.section-outside-organ': defineMessage(
    'error',
    ({ distanceMm, minMm, maxMm }: { distanceMm: number; minMm: number; maxMm: number }) => ({
      problem: `a section at ${distanceMm} mm misses the organ`,
      remedy: `Choose from ${minMm.toFixed(1)} to ${maxMm.toFixed(1)} mm, or a percentage`,
    }),
  ),

  'body.mirror-fit-unique': defineMessage(
    'info',
    () => 'The mirror image fits closely, and in one pose only.',
  ),
  'body.mirror-fit-poor': defineMessage(
    'review',
    ({ medianMm }: { medianMm: number }) =>
      `The mirror image fits poorly: the median distance from the other side is ${medianMm.toFixed(1)} mm. Check that they are the same organ on opposite sides.`,
  ),
  'body.mirror-fit-ambiguous': defineMessage(
    'review',
    () => 'The mirror image fits about as well in another pose. Check its position.',
  ),
  'body.other-side': defineMessage(
    'review',
    ({ cause }: { cause: NestedDiagnostic }, { formatNested }: MessageContext) =>
      `On the other side: ${formatNested(cause)}`,
  ),

  'body.average-consistent': defineMessage(
    'info',
    () => 'Every organ matches the others in one pose only.',
  ),
  'body.average-too-few': defineMessage('error', () => 'An average needs two or more organs.'),
  'body.average-duplicate': defineMessage(
    'error',
    ({ firstInput }: { firstInput: string }) => ({
      problem: `it is the same organ as ${firstInput}`,
      remedy: 'Remove one of the two',
    }),
    { firstInput: 'identifying' },
  ),
  'body.average-mixed-kinds': defineMessage(
    'error',
    ({
      kind,
      firstInput,
      firstKind,
    }: {
      kind: OrganValueKind;
      firstInput: string;
      firstKind: OrganValueKind;
    }) => ({
      problem: `it is ${VALUE_KIND_PHRASES[kind]}, but ${firstInput} is ${VALUE_KIND_PHRASES[firstKind]}`,
      remedy: 'Average values of one kind',
    }),
    { firstInput: 'identifying' },
  ),
  'body.average-no-overlap': defineMessage('error', (_, { formatOption }) => ({
    problem: 'the organs have no voxel in common',
    remedy: `Give organs of one kind, and a ${formatOption('voxelMm')} much smaller than they are`,
  })),
  'body.threshold-with-mask': defineMessage(
    'error',
    (_, { formatOption }) =>
      `${formatOption('threshold')} cannot be used with ${formatOption('label')} or ${formatOption('mask')}, which define the outline.`,
  ),
  'body.option-count-mismatch': defineMessage(
    'error',
    (
      { option, inputCount }: { option: 'label' | 'mask' | 'seed'; inputCount: number },
      { formatOption }: MessageContext,
    ) => `Give ${formatOption(option)} once, or once for each of the ${inputCount} inputs.`,
  ),
};
