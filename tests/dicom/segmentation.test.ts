import { deflateRawSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { transformPoint } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { readScan } from '../../src-main/io/scans/read-scan';
import { BIG_ENDIAN, type StorageOptions, type Tags } from './dicom-bytes';
import { matchDiagnostic, createSlices, writeDicomDirectory } from './series';

/** A frame's segment, its height in millimetres, and its 3 × 3 pixels, which fill no whole byte. */
type Frame = [segment: number, heightMm: number, pixels: number[]];

const parseDigits = (text: string) => [...text].map(Number);

function packBits(bits: number[]) {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  bits.forEach((bit, index) => (bytes[index >> 3] |= bit << (index & 7)));
  return bytes;
}

function createSegmentation(
  frames: Frame[],
  type = 'BINARY',
  measures: Tags = { SpacingBetweenSlices: 2 },
): Tags {
  const pixels = frames.flatMap(([, , framePixels]) => framePixels);
  const bits = { BINARY: 1, FRACTIONAL: 8, LABELMAP: 16 }[type]!;
  return {
    SOPClassUID: `1.2.840.10008.5.1.4.1.1.66.${type === 'LABELMAP' ? 7 : 4}`,
    SOPInstanceUID: '2.25.3.9',
    SeriesInstanceUID: '2.25.2.9',
    SeriesNumber: 9,
    Modality: 'SEG',
    SegmentationType: type,
    MaximumFractionalValue: type === 'FRACTIONAL' ? 8 : undefined,
    PhotometricInterpretation: type === 'LABELMAP' ? 'PALETTE COLOR' : 'MONOCHROME2',
    Rows: 3,
    Columns: 3,
    NumberOfFrames: frames.length,
    BitsAllocated: bits,
    BitsStored: bits,
    HighBit: bits - 1,
    SharedFunctionalGroupsSequence: {
      PlaneOrientationSequence: { ImageOrientationPatient: [1, 0, 0, 0, 1, 0] },
      PixelMeasuresSequence: { PixelSpacing: [1, 1], ...measures },
    },
    PerFrameFunctionalGroupsSequence: frames.map(([segment, heightMm]) => ({
      PlanePositionSequence: { ImagePositionPatient: [5, 6, heightMm] },
      SegmentIdentificationSequence: segment ? { ReferencedSegmentNumber: segment } : undefined,
    })),
    PixelData: bits === 1 ? packBits(pixels) : (bits === 8 ? Uint8Array : Uint16Array).from(pixels),
  };
}

async function readSegmentation(image: Tags, series?: string, storage?: StorageOptions) {
  const scan = await readScan(writeDicomDirectory([image], storage), { series });
  return { ...scan, rows: scan.volume.data.join('').match(/.{9}/g) };
}

const SPARSE: Frame[] = [
  [2, 16, parseDigits('000000011')],
  [1, 10, parseDigits('110000000')],
  [2, 10, parseDigits('000010001')],
];

it.each<[string, StorageOptions]>([
  ['packed', {}],
  ['big-endian', { syntax: BIG_ENDIAN }],
  [
    'deflated',
    {
      syntax: '1.2.840.10008.1.2.8.1',
      fragments: SPARSE.map(([, , pixels]) => [deflateRawSync(packBits(pixels))]),
    },
  ],
])('numbers the segments, and leaves missing frames empty (%s)', async (_, storage) => {
  const { rows, volume, kind, warnings } = await readSegmentation(
    createSegmentation(SPARSE),
    undefined,
    storage,
  );
  expect(rows).toEqual(['110020002', '000000000', '000000000', '000000022']);
  expect(transformPoint(volume.affine, [1, 2, 3])).toEqual([-6, -8, 16]);
  expect([kind, warnings]).toEqual(['labels', []]);
});

it('uses SliceThickness as the spacing only when the frames do not establish it', async () => {
  const createFrames = (...heights: number[]) =>
    heights.map((mm): Frame => [1, mm, parseDigits('100000000')]);
  const readSpacing = async (frames: Frame[]) =>
    getSpacingMm(
      (await readSegmentation(createSegmentation(frames, 'BINARY', { SliceThickness: 2 }))).volume,
    )[2];
  expect(await readSpacing(createFrames(0, 10))).toBe(2);
  expect(await readSpacing(createFrames(0, 4, 8, 12, 24))).toBe(4);
  expect(await readSpacing(createFrames(7))).toBe(2);
});

it('leaves no empty slices between the frames of an uneven scan', async () => {
  const frames = [0, 2, 4, 9, 14, 40].map((mm): Frame => [1, mm, parseDigits('100000000')]);
  const { rows, warnings } = await readSegmentation(createSegmentation(frames, 'BINARY', {}));
  expect(rows!.map((row) => row[0]).join('')).toMatch(/^1{8,9}0{10,}1{1,2}$/);
  expect(warnings).toEqual([matchDiagnostic('dicom.segmentation-uneven-spacing')]);
});

it.each([1, 2])('keeps a small segment %i and the large one around it complete', async (small) => {
  const large = 3 - small;
  const frames: Frame[] = [
    [small, 0, parseDigits('010000000')],
    [large, 0, parseDigits('111100000')],
  ];
  const image = createSegmentation(frames.sort(([a], [b]) => a - b));
  const { rows, warnings } = await readSegmentation(image);
  expect(rows).toEqual([`0${small}0000000`, `${String(large).repeat(4)}00000`]);
  expect(warnings).toEqual([
    matchDiagnostic('dicom.segments-layered', { layers: [[small], [large]] }),
  ]);
  expect((await readSegmentation(image, `9:${large}`)).rows).toEqual([
    `${String(large).repeat(4)}00000`,
  ]);
});

it('labels a voxel whose fraction is at least 0.5', async () => {
  const { rows, warnings } = await readSegmentation(
    createSegmentation([[3, 0, parseDigits('013458000')]], 'FRACTIONAL'),
  );
  expect([rows, warnings]).toEqual([
    ['000333000'],
    [matchDiagnostic('dicom.fractional-segmentation')],
  ]);
});

it("keeps a label map's own values, and segment numbers above 255", async () => {
  const labels = [0, 1, 300, 0, 0, 0, 0, 0, 7];
  expect([
    ...(await readSegmentation(createSegmentation([[0, 0, labels]], 'LABELMAP'))).volume.data,
  ]).toEqual(labels);
  expect(
    (await readSegmentation(createSegmentation([[300, 0, parseDigits('100000000')]]))).volume
      .data[0],
  ).toBe(300);
});

it('is not the default series beside its scan', async () => {
  const directory = writeDicomDirectory([...createSlices(), createSegmentation(SPARSE)]);
  expect((await readScan(directory)).modality).toBe('MR');
  expect((await readScan(directory, { series: '9' })).kind).toBe('labels');
});
