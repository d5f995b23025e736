// DICOM numbers segments from 1 without gaps, so Midplane records each segment's value in its label
// map, and its frame there, as the SegmentDescription.
import { TAG } from '../header/attributes';
import {
  getElementNumber,
  getElementText,
  getSequenceItems,
  type DataSet,
  type DicomAttribute,
} from '../header/data-set';

export interface LabelOrigin {
  readonly label: number;
  /** The zero-based frame of the label map. */
  readonly layer: number;
  readonly layerCount: number;
}

const SEGMENT_DESCRIPTION: DicomAttribute = [0x00620006, 'ST'];
const ORIGIN_PATTERN = /^Midplane label (\S+)(?: in frame ([1-9]\d*) of (\d+))?$/;

export const formatLabelOrigin = ({ label, layer, layerCount }: LabelOrigin): string =>
  `Midplane label ${label}${layerCount > 1 ? ` in frame ${layer + 1} of ${layerCount}` : ''}`;

function parseLabelOrigin(text = ''): LabelOrigin | undefined {
  const [, value, frameNumber = 1, frameCount = 1] = ORIGIN_PATTERN.exec(text) ?? [];
  const origin = {
    label: Number(value),
    layer: Number(frameNumber) - 1,
    layerCount: Number(frameCount),
  };
  const isValid =
    Number.isFinite(origin.label) && origin.label !== 0 && origin.layer < origin.layerCount;
  return isValid ? origin : undefined;
}

/** By segment number. It is empty unless every segment has its own, which an editor may not keep. */
export function readLabelOrigins(set: DataSet): Map<number, LabelOrigin> {
  const items = getSequenceItems(set, TAG.segments);
  const entries = items.flatMap((item, index) => {
    const origin = parseLabelOrigin(getElementText(item, SEGMENT_DESCRIPTION));
    return origin
      ? [[getElementNumber(item, TAG.segmentNumber) ?? index + 1, origin] as const]
      : [];
  });
  const distinctCount = new Set(entries.map(([, { label, layer }]) => `${label} ${layer}`)).size;
  return new Map(distinctCount === items.length ? entries : []);
}
