import {
  getSequenceItems,
  getElementText,
  type DicomAttribute,
  type DataSet,
} from '../header/data-set';
import { TAG } from '../header/attributes';

export const MANUFACTURER_NAME = 'Midplane';

const DERIVATION_DESCRIPTION: DicomAttribute = [0x00082111, 'ST'];
const CONTRIBUTING_EQUIPMENT: DicomAttribute = [0x0018a001, 'SQ'];

/**
 * Whether Midplane wrote this object. The file meta group is not sent over a network, and
 * anonymisers remove descriptions or sequences, so either attribute is sufficient.
 */
export const isMidplaneOutput = (header: DataSet): boolean =>
  Boolean(getElementText(header, DERIVATION_DESCRIPTION)?.startsWith(`${MANUFACTURER_NAME}: `)) ||
  getSequenceItems(header, CONTRIBUTING_EQUIPMENT).some(
    (item) => getElementText(item, TAG.manufacturer) === MANUFACTURER_NAME,
  );

/** Whether a SeriesDescription is that of a result. A search for series returns no better evidence. */
export const isResultDescription = (description: string): boolean =>
  /\bMidplane\b|\bstraightened\b.*\b(axial|coronal|sagittal) [\d.]+mm\b/.test(description);
