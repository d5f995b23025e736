import type { DicomIndex } from './dicom-index';
import { getQualifiedUid, type DicomSeries } from './group-series';
import { readStructureLabels } from './segments/read-structure-set';
import { summariseSeries } from './summary';

/** Restricts a segmentation or structure set to one segment, on the same grid. */
async function selectSegment(series: DicomSeries, selectedSegment: number): Promise<DicomSeries[]> {
  const { stack, slices } = series;
  if (!stack) return [];
  const labels = slices[0].image.isStructureSet
    ? await readStructureLabels(stack)
    : slices.map(({ segment }) => segment);
  return labels.includes(selectedSegment)
    ? [{ ...series, stack: { ...stack, selectedSegment } }]
    : [];
}

/** An exact match of the description takes precedence over a substring. */
async function matchDescription(
  series: readonly DicomSeries[],
  text: string,
): Promise<DicomSeries[]> {
  const descriptions: string[] = [];
  for (const entry of series) {
    descriptions.push((await summariseSeries(entry)).description?.toLowerCase() ?? '');
  }
  const exact = series.filter((_, index) => descriptions[index] === text);
  return exact.length > 0 ? exact : series.filter((_, index) => descriptions[index].includes(text));
}

/** The series that match an ID, a UID, a series number, a description, or `SERIES:SEGMENT`. */
export async function matchSeries(
  dicomIndex: DicomIndex,
  selector: string,
): Promise<DicomSeries[]> {
  const { series, joined } = dicomIndex;
  const [, seriesSelector, segment] = selector.match(/^(.+):(\d+)$/) ?? [];
  const segments: DicomSeries[] = [];
  for (const parent of seriesSelector ? await matchSeries(dicomIndex, seriesSelector) : []) {
    segments.push(...(await selectSegment(parent, Number(segment))));
  }
  if (segments.length > 0) return segments;

  const text = selector.toLowerCase();
  const exact = [...series, ...joined].filter((entry) =>
    selector.includes('#')
      ? getQualifiedUid(entry) === selector
      : entry.id === text || entry.uid.split('#')[0] === selector,
  );
  if (exact.length > 0) return exact;
  if (/^\d+$/.test(selector)) return series.filter(({ id }) => parseInt(id) === Number(selector));
  return matchDescription(series, text);
}
