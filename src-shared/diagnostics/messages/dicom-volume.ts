// Warnings about how a DICOM series was assembled into a volume.
import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';
import type { IdentityAttribute, SeriesOptionName } from './dicom-selection';

const MAX_LISTED_ITEMS = 12;

const formatCount = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

const formatMm = (valueMm: number): string => `${Number(valueMm.toFixed(2))} mm`;

function formatItems(items: readonly (string | number)[]): string {
  const unlistedCount = items.length - MAX_LISTED_ITEMS;
  const suffix = unlistedCount > 0 ? ` and ${unlistedCount} more` : '';
  return items.slice(0, MAX_LISTED_ITEMS).join(', ') + suffix;
}

type LabelList = {
  readonly labels: number[];
  readonly names: string[];
};

const formatLabels = ({ labels, names }: LabelList): string =>
  formatItems(labels.map((label, index) => `${label} ${names[index]}`.trim()));

export const DICOM_VOLUME_MESSAGES = {
  'dicom.only-volume-selected': defineMessage(
    'warning',
    ({ seriesId, seriesCount }: { seriesId: string; seriesCount: number }) =>
      `Series ${seriesId} was read, since it is the only image volume among ${seriesCount} series.`,
    { seriesId: 'public' },
  ),
  'dicom.other-volumes-omitted': defineMessage(
    'warning',
    ({ seriesId, otherIds, kinds }: { seriesId: string; otherIds: string[]; kinds: string[] }) => {
      const others = otherIds.map((id, index) => (kinds[index] ? `${id} (${kinds[index]})` : id));
      return `Volume ${seriesId} is only part of its series. The series also contains ${formatItems(others)}.`;
    },
    { seriesId: 'public', otherIds: 'public', kinds: 'public' },
  ),
  'dicom.other-blocks-omitted': defineMessage(
    'warning',
    (
      block: { seriesId: string; joinedId: string; option: SeriesOptionName },
      { formatOption }: MessageContext,
    ) =>
      `Series ${block.seriesId} is one block of a longer scan. ${formatOption(block.option, block.joinedId)} reads all the blocks as one volume.`,
    { seriesId: 'public', joinedId: 'public' },
  ),
  'dicom.series-continues-elsewhere': defineMessage(
    'warning',
    ({ directory }: { directory: string }) =>
      `More images of this series are in ${directory}, and were not read. Open a directory that contains all of them.`,
    { directory: 'identifying' },
  ),
  'dicom.series-uid-shared': defineMessage(
    'warning',
    ({ imageCount, attributes }: { imageCount: number; attributes: IdentityAttribute[] }) =>
      `The volume omits ${formatCount(imageCount, 'image')} with the same series UID but a different ${attributes.join(', ')}. Check the patient's identity, and that the volume is complete.`,
  ),
  'dicom.single-image-series-merged': defineMessage(
    'warning',
    ({ imageCount }: { imageCount: number }) =>
      `Each of the ${imageCount} images has its own series or study UID, as some anonymisers write them. Their other attributes match, so they were read as one series.`,
  ),
  'dicom.unreadable-files': defineMessage(
    'warning',
    (files: { fileCount: number; firstFailure: NestedDiagnostic }, { formatNested }) =>
      `Skipped ${formatCount(files.fileCount, 'unreadable file')}, such as ${formatNested(files.firstFailure)}`,
  ),
  'dicom.images-omitted': defineMessage(
    'warning',
    ({ imageCount }: { imageCount: number }) =>
      `The volume omits ${formatCount(imageCount, 'image')} of its series with a different size, type or orientation, such as a localiser.`,
  ),

  'dicom.gantry-tilt': defineMessage(
    'warning',
    ({ tiltDeg }: { tiltDeg: number }) =>
      `The slices are sheared by ${tiltDeg.toFixed(1)}°, as from a tilted gantry. Their true positions are kept.`,
  ),
  'dicom.missing-slices': defineMessage(
    'warning',
    ({ missingCount, maxGapMm }: { missingCount: number; maxGapMm: number }) =>
      `The series lacks ${formatCount(missingCount, 'slice')}, and the widest gap is ${formatMm(maxGapMm)}. Missing slices are interpolated from their neighbours.`,
  ),
  'dicom.uneven-spacing': defineMessage(
    'warning',
    ({ minGapMm, maxGapMm }: { minGapMm: number; maxGapMm: number }) =>
      `The slices are unevenly spaced, from ${formatMm(minGapMm)} to ${formatMm(maxGapMm)} apart. Each keeps its acquired position.`,
  ),
  'dicom.mixed-kernels': defineMessage(
    'warning',
    ({ kernels }: { kernels: string[] }) =>
      `The slices were reconstructed with different kernels: ${kernels.join(', ')}.`,
    { kernels: 'public' },
  ),
  'dicom.slice-order-unknown': defineMessage(
    'warning',
    ({ imageType }: { imageType: 'SPECT' | 'mosaic' }) =>
      `The header of this ${imageType} does not give the direction of its slices, so the volume may be mirrored.`,
  ),
  'dicom.quadruped': defineMessage(
    'warning',
    () =>
      'The patient is a quadruped. Left and right are as labelled, but A is ventral, P is dorsal, S is towards the nose and I is towards the tail.',
  ),
  'dicom.values-inverted': defineMessage(
    'warning',
    () => 'The values were inverted, since the series stores air as a high value (MONOCHROME1).',
  ),

  'dicom.blocks-joined': defineMessage(
    'warning',
    ({ sliceCounts }: { sliceCounts: number[] }) =>
      `The scan was acquired as ${sliceCounts.length} adjacent blocks of ${sliceCounts.join(' and ')} slices, which were joined.`,
  ),
  'dicom.blocks-interpolated': defineMessage(
    'warning',
    ({ sliceCount, tiltDifferenceDeg }: { sliceCount: number; tiltDifferenceDeg: number }) => {
      const difference =
        tiltDifferenceDeg < 0.1
          ? 'a different centre or pixel size'
          : `a tilt that differs by ${tiltDifferenceDeg.toFixed(1)}°`;
      return `${sliceCount} slices with ${difference} were interpolated to match the largest block.`;
    },
  ),
  'dicom.block-overlap': defineMessage(
    'warning',
    ({ sliceCount }: { sliceCount: number }) =>
      `The volume omits ${formatCount(sliceCount, 'slice')} where the blocks overlap.`,
  ),
  'dicom.block-gap': defineMessage(
    'warning',
    ({ gapMm }: { gapMm: number }) =>
      `A gap of ${formatMm(gapMm)} between the blocks is interpolated from both sides.`,
  ),

  'dicom.incomplete-frames': defineMessage(
    'warning',
    ({ imageCount }: { imageCount: number }) =>
      `Some slice positions have more images than others, so the volume omits ${formatCount(imageCount, 'image')}.`,
  ),
  'dicom.frame-order-unknown': defineMessage(
    'warning',
    () =>
      'Neither the times nor the instance numbers give a consistent order of the images at each position, so the frames may be mixed.',
  ),
  'dicom.echoes-as-frames': defineMessage(
    'warning',
    ({ echoTimesMs }: { echoTimesMs: number[] }) =>
      `The echoes at ${echoTimesMs.join(', ')} ms are read as the frames of one 4D volume.`,
  ),
  'dicom.trace-frames-omitted': defineMessage(
    'warning',
    ({ frameCount, bValues }: { frameCount: number; bValues: number[] }) =>
      `The volume omits ${formatCount(frameCount, 'trace frame')} with b = ${bValues.join(', ')} and no direction.`,
  ),
  'dicom.trace-frames-only': defineMessage(
    'warning',
    ({ bValues }: { bValues: number[] }) =>
      `The frames are trace images, with b = ${bValues.join(', ')} and no diffusion directions, so the scan has no gradient table.`,
  ),
  'dicom.unsupported-diffusion-directions': defineMessage(
    'warning',
    () =>
      "The diffusion directions are in a vendor's format that Midplane does not read, so the scan has no gradient table.",
  ),
  'dicom.canon-diffusion-directions': defineMessage(
    'warning',
    () =>
      "The diffusion directions come from Canon's image comments, which do not record a reversed phase encoding. Check them before a tensor fit.",
  ),

  'dicom.segmentation-uneven-spacing': defineMessage(
    'warning',
    () => 'The frames are unevenly spaced, so each slice takes the labels of the nearest frame.',
  ),
  'dicom.fractional-segmentation': defineMessage(
    'warning',
    () =>
      "The segmentation is fractional. A voxel is labelled where the segment's fraction is 0.5 or more.",
  ),
  'dicom.segments-layered': defineMessage('warning', ({ layers }: { layers: number[][] }) => {
    const contents = layers.map((labels, index) => `frame ${index + 1} has ${formatItems(labels)}`);
    return `Segments overlap, so the label map has ${layers.length} frames that keep each segment complete: ${contents.join('; ')}.`;
  }),
  'dicom.structure-set-rasterised': defineMessage(
    'warning',
    (list: LabelList) =>
      `The RT structure set was read as a label map on the grid of its image series, with the labels ${formatLabels(list)}.`,
    { names: 'identifying' },
  ),
  'dicom.empty-structures': defineMessage(
    'warning',
    (list: LabelList) =>
      `These structures have no contour inside the image series: ${formatLabels(list)}.`,
    { names: 'identifying' },
  ),
  'dicom.clipped-structures': defineMessage(
    'warning',
    (list: LabelList) =>
      `These structures extend beyond the image series, and were clipped to it: ${formatLabels(list)}.`,
    { names: 'identifying' },
  ),
};
