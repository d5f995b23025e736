import { TAG } from './attributes';
import { getElementText, getSequenceItems, type DataSet, type DicomAttribute } from './data-set';

/** All the items at the end of a path of nested sequences. */
const getNestedItems = (set: DataSet, path: readonly DicomAttribute[]): DataSet[] =>
  path.reduce(
    (items, sequence) => items.flatMap((item) => getSequenceItems(item, sequence)),
    [set],
  );

/** The image series that a segmentation or an RT structure set was drawn on. */
export function readReferencedSeriesUid(set: DataSet): string | undefined {
  const [item] = [
    ...getNestedItems(set, [TAG.referencedFrames, TAG.rtReferencedStudies, TAG.rtReferencedSeries]),
    ...getSequenceItems(set, TAG.referencedSeries),
  ];
  return getElementText(item, TAG.seriesUid);
}

/** An RT structure set gives its frame of reference inside a sequence. */
export const readFrameOfReferenceUid = (set: DataSet): string | undefined =>
  getElementText(set, TAG.frameOfReferenceUid) ??
  getElementText(getSequenceItems(set, TAG.referencedFrames)[0], TAG.frameOfReferenceUid);
