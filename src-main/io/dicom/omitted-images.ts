// Warnings about images that belong to a scan but are not in the volume that was read.
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { SeriesOptionName } from '@shared/diagnostics/messages/dicom-selection';
import { readDicomFileContents, type DicomIndex } from './dicom-index';
import { sampleAdjacentDirectories } from './files/find-files';
import { getSeriesKey, type DicomSeries } from './group-series';

function findOtherVolumes(series: DicomSeries, dicomIndex: DicomIndex): Diagnostic[] {
  const key = getSeriesKey(series.slices[0].image);
  const others = dicomIndex.series.filter(
    ({ stack, uid, slices }) =>
      stack && uid !== series.uid && getSeriesKey(slices[0].image) === key,
  );
  if (others.length === 0 || 'parts' in series) return [];
  const otherIds = others.map(({ id }) => id);
  const kinds = others.map(({ slices }) => slices[0].kind);
  return [
    createDiagnostic('dicom.other-volumes-omitted', { seriesId: series.id, otherIds, kinds }),
  ];
}

const findOtherBlocks = (
  series: DicomSeries,
  { joined }: DicomIndex,
  option: SeriesOptionName,
): Diagnostic[] =>
  joined
    .filter(({ parts }) => parts.some(({ uid }) => uid === series.uid))
    .map(({ id }) =>
      createDiagnostic('dicom.other-blocks-omitted', { seriesId: series.id, joinedId: id, option }),
    );

/** Exports to removable media start a new directory after a fixed number of files, within a series. */
function findOtherDirectories(series: DicomSeries, dicomIndex: DicomIndex): Diagnostic[] {
  if (!dicomIndex.namedFile) return [];
  const key = getSeriesKey(series.slices[0].image);
  const indexedUids = new Set(
    dicomIndex.series.flatMap(({ slices }) => slices.map(({ image }) => image.instanceUid)),
  );
  const file = sampleAdjacentDirectories(path.dirname(dicomIndex.namedFile.name)).find((sample) =>
    readDicomFileContents(sample).slices.some(
      ({ image }) => getSeriesKey(image) === key && !indexedUids.has(image.instanceUid),
    ),
  );
  if (!file) return [];
  return [
    createDiagnostic('dicom.series-continues-elsewhere', { directory: path.dirname(file.name) }),
  ];
}

/** A warning for each part of a scan that reading `series` omits. */
export const findOmittedImages = (
  series: DicomSeries,
  dicomIndex: DicomIndex,
  option: SeriesOptionName,
): Diagnostic[] => [
  ...(series.identityConflict
    ? [createDiagnostic('dicom.series-uid-shared', series.identityConflict)]
    : []),
  ...findOtherVolumes(series, dicomIndex),
  ...findOtherBlocks(series, dicomIndex, option),
  ...findOtherDirectories(series, dicomIndex),
];
