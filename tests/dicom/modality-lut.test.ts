import { expect, it } from 'vitest';
import { toImage } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { catchDiagnostic } from '../support/diagnostics';
import { BIG_ENDIAN, EXPLICIT, IMPLICIT, type StorageOptions, type Tags } from './dicom-bytes';
import { convertImages } from './exports';
import { COLUMNS, ROWS, createEnhancedImage, createSlices, writeDicomDirectory } from './series';

const createLut = (descriptor: number[], entries: Uint8Array | Uint16Array): Tags => ({
  ModalityLUTSequence: { '00283002 US': descriptor, '00283006 OW': entries },
});
const LUT = createLut([3, 10, 16], Uint16Array.of(100, 60_000, 700));

function createImages(storedValues: number[], tags: Tags) {
  const PixelData = new Uint16Array(COLUMNS * ROWS);
  PixelData.set(storedValues);
  return createSlices({}, { PixelData, ...tags });
}

async function readValues(images: Tags[], count: number, storage?: StorageOptions) {
  const { volume } = await readScan(writeDicomDirectory(images, storage));
  return [...toImage(volume).data.subarray(0, count)];
}

it.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])(
  'maps stored values, clamped to the table (%s)',
  async (syntax) => {
    expect(await readValues(createImages([9, 10, 11, 12, 13], LUT), 5, { syntax })).toEqual([
      100, 100, 60_000, 700, 700,
    ]);
  },
);

it('reads a signed first value', async () => {
  const tags = { PixelRepresentation: 1, ...createLut([2, -5, 16], Uint16Array.of(1, 2)) };
  expect(await readValues(createImages([-5, -4], tags), 2)).toEqual([1, 2]);
});

it('reads 8-bit entries', async () => {
  expect(
    await readValues(createImages([0, 3], createLut([4, 0, 8], Uint8Array.of(9, 8, 7, 6))), 2),
  ).toEqual([9, 6]);
});

it('reads an entry count of 0 as 65536', async () => {
  const entries = Uint16Array.from({ length: 2 ** 16 }, (_, index) => 65535 - index);
  expect(await readValues(createImages([1, 65535], createLut([0, 0, 16], entries)), 2)).toEqual([
    65534, 0,
  ]);
});

it('ignores a slope beside the table', async () => {
  expect(await readValues(createImages([12], { ...LUT, RescaleSlope: 2 }), 1)).toEqual([700]);
});

it("applies each frame's own table in an enhanced image", async () => {
  const image = createEnhancedImage(createImages([], {}), (index) => ({
    PixelValueTransformationSequence: createLut([1, 0, 16], Uint16Array.of(50 + index)),
  }));
  const { volume } = await readScan(writeDicomDirectory([image]));
  expect([...new Set(volume.data)]).toEqual([50, 51, 52, 53, 54, 55]);
});

it('exports the mapped values without the table', async () => {
  const { reread, header } = await convertImages(createImages([11, 12], LUT));
  expect(new Set(toImage(reread.volume).data)).toEqual(new Set([100, 60_000, 700]));
  expect(header.ModalityLUTSequence).toBeUndefined();
});

it('rejects a table that is shorter than its descriptor', async () => {
  const images = createImages([], createLut([9, 0, 16], Uint16Array.of(1, 2)));
  expect((await catchDiagnostic(() => readValues(images, 1))).code).toBe(
    'dicom.invalid-modality-lut',
  );
});
