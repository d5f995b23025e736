import path from 'node:path';
import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { RAS_FROM_LPS, transformVector, getColumn, type Space } from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import { normalise } from '@shared/geometry/vector';
import {
  UPPER_TRIANGLE,
  VECTOR_COMPONENTS,
  isTensorField,
  convertComponents,
} from '../../core/volume/vector-field';
import { countFrames, type Volume } from '../../core/volume/volume';
import { reorderAxes } from '../bytes/axis-order';
import { COMPRESSION_LEVEL } from '../bytes/gzip';
import { getStoredType, encodeVoxels } from '../bytes/stored-voxels';
import { applyScaling } from '../bytes/apply-scaling';
import { getFilePair } from '../scans/file-names';
import { selectKeyValues, type KeyValue } from '../scans/key-values';
import {
  getOutputDescription,
  getLateralityMark,
  type EncodedScan,
  type ScanProvenance,
} from '../scans/provenance';
import { STANDARD_FIELD, META_IMAGE_TYPE_NAMES } from './header';
import { formatAnatomicalOrientation } from './orientation';

/** ITK reads names and comments into buffers of this size, and values into twice as much. */
const MAX_NAME_BYTES = 254;

const fitsHeader = ([key, value]: KeyValue): boolean =>
  /^[^\s=:]+$/.test(key) &&
  !STANDARD_FIELD.test(key) &&
  /^[^\n]+$/.test(value) &&
  Buffer.byteLength(key) <= MAX_NAME_BYTES &&
  Buffer.byteLength(value) < 2 * MAX_NAME_BYTES - 10;

/** Frames are a fourth, non-spatial dimension. */
function createGeometryFields(grid: Grid<Space>, frames: number, seconds = 1): KeyValue[] {
  const [x, y, z, origin] = [0, 1, 2, 3].map((index) =>
    transformVector(RAS_FROM_LPS, getColumn(grid.affine, index)),
  );
  const ifTimeSeries = (...numbers: number[]): number[] => (frames > 1 ? numbers : []);
  const axes = [x, y, z].flatMap((axis) => [...normalise(axis), ...ifTimeSeries(0)]);
  return [
    ['NDims', frames > 1 ? '4' : '3'],
    ['TransformMatrix', [...axes, ...ifTimeSeries(0, 0, 0, 1)].join(' ')],
    ['Offset', [...origin, ...ifTimeSeries(0)].join(' ')],
    ['AnatomicalOrientation', formatAnatomicalOrientation(grid) + (frames > 1 ? '?' : '')],
    ['ElementSpacing', [...getSpacingMm(grid), ...ifTimeSeries(seconds)].join(' ')],
    ['DimSize', [...grid.shape, ...ifTimeSeries(frames)].join(' ')],
  ];
}

function createMetadataFields(provenance: ScanProvenance): KeyValue[] {
  const { original } = provenance;
  const comment = getLateralityMark(provenance) ?? getOutputDescription(provenance);
  const modality = /^(CT|MR|NM|US)$/.exec(original?.modality ?? '')?.[0];
  return [
    ['Comment', [...(comment ?? '')].slice(0, MAX_NAME_BYTES / 3).join('')],
    ['Modality', modality ? `MET_MOD_${modality}` : ''],
  ];
}

/** Vectors and tensors become channels, in LPS and in ITK's order. */
function convertToChannels(
  volume: Volume<Space>,
  provenance: ScanProvenance,
): [Volume<Space>, number] {
  const { components, original } = provenance;
  if (!components) {
    const channels = original?.metaImage?.channels ?? 1;
    return [volume, countFrames(volume) % channels === 0 ? channels : 1];
  }
  const symmetric = isTensorField(components) && !components.names.includes('yx');
  const names = isTensorField(components)
    ? symmetric
      ? UPPER_TRIANGLE
      : components.names
    : VECTOR_COMPONENTS;
  return [convertComponents(volume, components, { names, axes: RAS_FROM_LPS }), names.length];
}

/** A compressed `.mha`, or a `.mhd` header with a `.raw` beside it. */
export async function encodeMetaImageScan(
  file: string,
  inputVolume: Volume<Space>,
  provenance: ScanProvenance,
): Promise<EncodedScan> {
  const { source } = provenance;
  const [volume, channels] = convertToChannels(inputVolume, provenance);
  const values = applyScaling(volume);
  const data =
    channels > 1 ? reorderAxes(values, [values.length / channels, channels], [1, 0]) : values;
  const type = getStoredType({ ...volume, data }, volume.scaling ? undefined : source);
  const pair = getFilePair(file);
  const raw = encodeVoxels(data, type);
  const body = pair
    ? raw
    : await promisify(deflate)(raw, { level: COMPRESSION_LEVEL, chunkSize: 2 ** 20 });
  const { kept, dropped } = selectKeyValues(volume, provenance, fitsHeader);
  const fields: KeyValue[] = [
    ['ObjectType', 'Image'],
    ...createGeometryFields(volume, countFrames(volume) / channels, source?.secondsPerFrame),
    ['BinaryData', 'True'],
    ['BinaryDataByteOrderMSB', 'False'],
    ['CompressedData', pair ? 'False' : 'True'],
    ['CompressedDataSize', pair ? '' : String(body.length)],
    ...createMetadataFields(provenance),
    ...kept,
    ['ElementNumberOfChannels', channels > 1 ? String(channels) : ''],
    ['ElementType', META_IMAGE_TYPE_NAMES[type][0]],
    ['ElementDataFile', pair ? path.basename(pair.data) : 'LOCAL'],
  ];
  const header = fields.map(([key, value]) => (value ? `${key} = ${value}\n` : '')).join('');
  if (!pair) return { files: [[file, [Buffer.from(header), body]]], dropped };
  return {
    files: [
      [pair.header, header],
      [pair.data, body],
    ],
    dropped,
  };
}
