import { describe, expect, it } from 'vitest';
import { toImage } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { createSeededRandom } from '../../src-main/core/random';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import {
  COMPRESSED,
  encodeBaselineJpeg,
  splitIntoThree,
  encodeLosslessJpeg,
  type Frame,
} from './compress';
import {
  BIG_ENDIAN,
  DEFLATED,
  EXPLICIT,
  IMPLICIT,
  encodeTestDicom,
  type Tags,
} from './dicom-bytes';
import {
  COLUMNS,
  ROWS,
  createEnhancedImage,
  writeDirectory,
  createSlices,
  writeDicomDirectory,
  getMaxValueError,
} from './series';

const toFrame = (pixels: Frame['pixels']) => ({ pixels, columns: COLUMNS, rows: ROWS });
const readVolume = async (directory: string) => (await readScan(directory)).volume;
const random = createSeededRandom(1);
const createNoise = () =>
  Uint16Array.from({ length: COLUMNS * ROWS }, () => random.uniform() * 65536);

/** The true values of a series in which each slice holds the same pixels. */
async function readRescaledValues(
  storedValues: number[],
  tags: Tags,
  modality: 'CT' | 'MR' = 'MR',
) {
  const PixelData = new Uint16Array(COLUMNS * ROWS);
  PixelData.set(storedValues);
  const volume = await readVolume(
    writeDicomDirectory(createSlices({ modality }, { PixelData, ...tags })),
  );
  return [...toImage(volume).data.subarray(0, storedValues.length)];
}

describe.each(Object.entries({ IMPLICIT, EXPLICIT, DEFLATED, BIG_ENDIAN }))('%s', (_, syntax) => {
  it('gives a classic series its exact voxels', async () => {
    const volume = await readVolume(writeDicomDirectory(createSlices(), { syntax }));
    expect(volume.shape).toEqual([COLUMNS, ROWS, 6]);
    expect(volume.data).toBeInstanceOf(Uint16Array);
    expect(getMaxValueError(volume)).toBe(0);
  });

  it.each([false, true])(
    'reads an enhanced image (undefined lengths: %s)',
    async (undefinedLengths) => {
      const image = createEnhancedImage(createSlices().reverse());
      const volume = await readVolume(writeDicomDirectory([image], { syntax, undefinedLengths }));
      expect(volume.shape[2]).toBe(6);
      expect(getMaxValueError(volume)).toBe(0);
    },
  );
});

describe.each(Object.entries(COMPRESSED))('%s', (name, [syntax, compress]) => {
  const split = name === 'RLE' ? (stream: Uint8Array) => [stream] : splitIntoThree;

  it.each([0, 1])('keeps every 16-bit value (signed: %i)', async (PixelRepresentation) => {
    const pixels = new (PixelRepresentation ? Int16Array : Uint16Array)(COLUMNS * ROWS);
    pixels.set([0, 32768, 65535, 32767, ...createNoise().subarray(0, 60)]);
    const fragments = [split(compress(toFrame(pixels)))];
    const images = createSlices({}, { PixelRepresentation });
    const { data } = await readVolume(writeDicomDirectory(images, { syntax, fragments }));
    expect(data.subarray(-pixels.length)).toEqual(pixels);
  });

  it.each([false, true])('finds frames among fragments (offset table: %s)', async (offsetTable) => {
    const fragments = createSlices().map(({ PixelData }) => split(compress(toFrame(PixelData))));
    const directory = writeDicomDirectory([createEnhancedImage(createSlices())], {
      syntax,
      fragments,
      offsetTable,
    });
    expect(getMaxValueError(await readVolume(directory))).toBe(0);
  });

  it('rejects a truncated stream', async () => {
    const stream = compress(toFrame(createSlices()[0].PixelData));
    const directory = writeDicomDirectory(createSlices(), {
      syntax,
      fragments: [[stream.subarray(0, -40)]],
    });
    await expect(readScan(directory)).rejects.toThrow('the compressed pixel data is damaged');
  });
});

it.each([1, 2, 3, 4, 5, 6, 7])('decodes lossless JPEG predictor %i, with restarts', async (how) => {
  const pixels = createNoise();
  const fragments = [[encodeLosslessJpeg(toFrame(pixels), how, 5)]];
  const directory = writeDicomDirectory(createSlices(), {
    syntax: '1.2.840.10008.1.2.4.57',
    fragments,
  });
  expect((await readVolume(directory)).data.subarray(0, pixels.length)).toEqual(pixels);
});

it('decodes baseline JPEG to within its loss', async () => {
  const columns = 128;
  const rows = 96;
  const pixels = new Uint8Array(columns * rows).map((_, i) => (i % columns) + i / columns);
  const tags = { Columns: columns, Rows: rows, BitsAllocated: 8, BitsStored: 8, HighBit: 7 };
  const fragments = [splitIntoThree(encodeBaselineJpeg({ pixels, columns, rows }))];
  const how = { syntax: '1.2.840.10008.1.2.4.50', fragments };
  const { data } = await readVolume(writeDicomDirectory(createSlices({}, tags), how));
  expect(Math.max(...pixels.map((value, i) => Math.abs(value - data[i])))).toBeLessThan(3);
});

it('keeps the order of slices that several threads decode', async () => {
  const [syntax, compress] = COMPRESSED['JPEG-LS'];
  const files = createSlices({}, { Rows: 1024, Columns: 1024 }).map((image, index) => {
    const frame = { pixels: new Uint16Array(2 ** 20).fill(index), columns: 1024, rows: 1024 };
    return encodeTestDicom(image, { syntax, fragments: [[compress(frame)]] });
  });
  const output = createTemporaryDirectory()('out.nii');
  expect(runMidplane('convert', writeDirectory(files), '-o', output).stderr).toBe('');
  const { data } = await readVolume(output);
  expect(data.every((value, index) => value === index >> 20)).toBe(true);
});

it('names a transfer syntax that it does not decode', async () => {
  const how = { syntax: '1.2.840.10008.1.2.4.100', fragments: [[Buffer.alloc(8)]] };
  await expect(readScan(writeDicomDirectory(createSlices(), how))).rejects.toThrow(
    /4\.100.*uncompressed/,
  );
});

describe('values', () => {
  const twelveBits = { BitsStored: 12, HighBit: 11 };

  it('masks the bits outside BitsStored', async () => {
    expect(await readRescaledValues([0xf123, 0x0fff], twelveBits)).toEqual([0x123, 0xfff]);
    const signed = { ...twelveBits, PixelRepresentation: 1 };
    expect(await readRescaledValues([0xf123, 0x0fff], signed)).toEqual([0x123, -1]);
    expect(await readRescaledValues([0x123f], { BitsStored: 12, HighBit: 15 })).toEqual([0x123]);
  });

  it('reads floating-point pixels, NaN among them', async () => {
    const FloatPixelData = new Float32Array(COLUMNS * ROWS).fill(-0.25).with(1, NaN);
    const tags = { PixelData: undefined, FloatPixelData, BitsAllocated: 32 };
    const { data } = await readVolume(writeDicomDirectory(createSlices({}, tags)));
    expect([...data.subarray(0, 3)]).toEqual([-0.25, NaN, -0.25]);
  });

  it('gives CT in Hounsfield units, with padding as air', async () => {
    const tags = { PixelRepresentation: 1, RescaleIntercept: -1024, '00280120 SS': -2000 };
    expect(await readRescaledValues([-2000, 1064, 0], tags, 'CT')).toEqual([-1000, 40, -1024]);
  });

  it('keeps water when a scanner names 0 HU as its padding', async () => {
    const tags = { PixelRepresentation: 1, '00280120 SS': 0 };
    expect(await readRescaledValues([0, 40], tags, 'CT')).toEqual([0, 40]);
  });

  it('rescales each PET slice by its own slope', async () => {
    const images = createSlices({ modality: 'PT' }).map((image, index) => ({
      ...image,
      RescaleSlope: 1 / (index + 1),
      PixelData: image.PixelData.map((value) => value * (index + 1)),
    }));
    const scan = await readScan(writeDicomDirectory(images));
    expect(scan.modality).toBe('PT');
    expect(getMaxValueError(scan.volume)).toBeLessThan(0.01);
  });

  it('rescales each frame of an enhanced image', async () => {
    const images = createSlices().map((image, index) => ({
      ...image,
      PixelData: image.PixelData.map((value) => value + index),
    }));
    const image = createEnhancedImage(images, (index) => ({
      PixelValueTransformationSequence: { RescaleSlope: 1, RescaleIntercept: -index },
    }));
    expect(getMaxValueError(await readVolume(writeDicomDirectory([image])))).toBe(0);
  });

  it('inverts MONOCHROME1 only when air has a high value', async () => {
    const monochrome1 = { ...twelveBits, PhotometricInterpretation: 'MONOCHROME1' };
    const readWithValues = (air: number, tissue: number) => {
      const PixelData = new Uint16Array(COLUMNS * ROWS).fill(air).fill(tissue, 100, 200);
      return readScan(writeDicomDirectory(createSlices({}, { ...monochrome1, PixelData })));
    };
    const inverted = await readWithValues(4095, 3095);
    const upright = await readWithValues(0, 1000);
    expect(inverted.volume.data).toEqual(upright.volume.data);
    expect(upright.volume.data[150]).toBe(1000);
    expect([inverted.warnings.length, upright.warnings.length]).toEqual([1, 0]);
  });
});
