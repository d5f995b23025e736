import type { TaggedDataSet } from 'dcmjs';
import { getElementNumber, getElementText, getSequenceItems } from '../header/data-set';
import type { DataSet, DicomAttribute } from '../header/data-set';
import { decodeElements, formatTagKey, isPrintableAscii } from '../header/excerpt';

interface SegmentAttributes {
  readonly sequence: DicomAttribute;
  readonly number: DicomAttribute;
  readonly name: DicomAttribute;
}

/** The name of each segment or ROI by its number, decoded from the header's character set. */
export async function readSegmentNames(
  set: DataSet,
  { sequence, number, name }: SegmentAttributes,
): Promise<Map<number, string>> {
  const items = getSequenceItems(set, sequence);
  const numbers = items.map((item, index) => getElementNumber(item, number) ?? index + 1);
  const rawNames = items.map((item) => getElementText(item, name) ?? '');
  const decoded = rawNames.every(isPrintableAscii) ? {} : await decodeElements(set, [sequence[0]]);
  const decodedItems = (decoded[formatTagKey(sequence[0])]?.Value ?? []) as TaggedDataSet[];
  return new Map(
    numbers.map((segmentNumber, index) => {
      const text = decodedItems[index]?.[formatTagKey(name[0])]?.Value?.[0] ?? rawNames[index];
      // Names become header fields, which a line break would end.
      return [
        segmentNumber,
        String(text)
          .replace(/\p{Cc}+/gu, ' ')
          .trim(),
      ];
    }),
  );
}
