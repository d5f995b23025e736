import { describe, expect, it } from 'vitest';
import { getSpacingMm } from '@shared/geometry/grid';
import { addScaled, scale, type Vec3 } from '@shared/geometry/vector';
import { readScan } from '../../src-main/io/scans/read-scan';
import { encodeCsaHeader, type Tags } from './dicom-bytes';
import {
  matchDiagnostic,
  COLUMNS,
  ROWS,
  createEnhancedImage,
  createUniformDepths,
  createRepeatedSlices,
  createSlices,
  writeDicomDirectory,
} from './series';
import { expectFrameOrder, getMaxValueError } from './series';

const readImages = (images: Tags[]) => readScan(writeDicomDirectory(images));
const ROUNDING = 0.501;
const AXES: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

it('positions every pixel correctly in all 48 slice orientations', async () => {
  const directions = AXES.flatMap((axis) => [axis, scale(axis, -1)]);
  for (const [i, across] of directions.entries()) {
    for (const down of directions.filter((_, j) => j >> 1 !== i >> 1)) {
      for (const step of [3, -3]) {
        const scan = await readImages(
          createSlices({ across, down, depths: createUniformDepths(3, step) }),
        );
        expect([getMaxValueError(scan.volume), scan.warnings]).toEqual([0, []]);
      }
    }
  }
});

it('orders oblique slices by position, regardless of file names and instance numbers', async () => {
  const images = createSlices({ across: [0.8, 0.6, 0], down: [-0.36, 0.48, 0.8] });
  const shuffled = [3, 0, 5, 1, 4, 2].map((from, index) => ({
    ...images[from],
    InstanceNumber: index,
  }));
  const { volume, warnings } = await readImages(shuffled);
  expect(getMaxValueError(volume)).toBeLessThan(ROUNDING);
  expect(getSpacingMm(volume).map((mm) => mm.toFixed(4))).toEqual(['1.0000', '2.0000', '3.0000']);
  expect(warnings).toEqual([]);
});

it('derives the gantry tilt from the positions, not from GantryDetectorTilt', async () => {
  const layout = { down: [0, 0.96, -0.28], direction: [0, 0, 1] } as const;
  const { volume, warnings } = await readImages(createSlices(layout, { GantryDetectorTilt: -5 }));
  expect(getMaxValueError(volume)).toBeLessThan(ROUNDING);
  expect(warnings).toEqual([
    matchDiagnostic('dicom.gantry-tilt', { tiltDeg: expect.closeTo(16.3, 1) }),
  ]);
});

it('does not interpolate a regular series when its positions are rounded', async () => {
  const images = createSlices({
    depths: createUniformDepths(12, 1.25).map((mm) => Number(mm.toFixed(1))),
  });
  const { volume, warnings } = await readImages(images);
  expect([...volume.data]).toEqual(images.flatMap(({ PixelData }) => [...PixelData]));
  expect(warnings).toEqual([]);
});

it('interpolates missing slices, and keeps the others exactly', async () => {
  const { volume, warnings } = await readImages(createSlices({ depths: [0, 3, 6, 15, 18, 21] }));
  expect([volume.shape[2], getMaxValueError(volume)]).toEqual([8, 0]);
  expect(warnings).toEqual([matchDiagnostic('dicom.missing-slices', { missingCount: 2 })]);
});

it('places uneven slices where they were acquired', async () => {
  const { volume, warnings, acquired } = await readImages(
    createSlices({ depths: [0, 2, 4, 5, 12, 19] }),
  );
  expect(getMaxValueError(volume)).toBeLessThan(ROUNDING);
  expect(acquired?.positions.map((index) => index * getSpacingMm(volume)[2])).toEqual(
    [0, 2, 4, 5, 12, 19].map((mm) => expect.closeTo(mm)),
  );
  expect(warnings).toEqual([matchDiagnostic('dicom.uneven-spacing', { minGapMm: 1, maxGapMm: 7 })]);
});

it.each([
  ['across the slices', { ImageOrientationPatient: [0, 1, 0, 0, 0, -1] }],
  ['that is marked', { ImageType: ['ORIGINAL', 'PRIMARY', 'LOCALIZER'] }],
  ['of another size', { Rows: 8 }],
  ['off to one side', { ImagePositionPatient: [40, 0, 2] }],
])('omits a localiser %s', async (_, tags) => {
  const localiser = { ...createRepeatedSlices(createSlices(), 9)[2], ...tags };
  const { volume, warnings } = await readImages([localiser, ...createSlices()]);
  expect([volume.shape[2], getMaxValueError(volume)]).toEqual([6, 0]);
  expect(warnings).toEqual([matchDiagnostic('dicom.images-omitted', { imageCount: 1 })]);
});

describe('several images at each position', () => {
  it.each(['EchoTime', 'TemporalPositionIdentifier', 'AcquisitionNumber', 'TriggerTime'])(
    'become frames in the order of their %s',
    async (keyword) => {
      const frames = [2, 0, 1].map((n) =>
        createRepeatedSlices(createSlices(), n, { [keyword]: 5 + n, InstanceNumber: 9 - n }),
      );
      expectFrameOrder((await readImages(frames.flat())).volume, 3);
    },
  );

  it('become frames in an enhanced image', async () => {
    const images = [1, 0].flatMap((n) => createRepeatedSlices(createSlices(), n));
    const image = createEnhancedImage(images, (index) => ({
      FrameContentSequence: { TemporalPositionIndex: index < 6 ? 2 : 1 },
    }));
    expectFrameOrder((await readImages([image])).volume, 2);
  });

  it('omit an incomplete last time point', async () => {
    const scan = await readImages(
      [0, 1, 2].flatMap((n) => createRepeatedSlices(createSlices(), n)).slice(0, -2),
    );
    expectFrameOrder(scan.volume, 2);
    expect(scan.warnings).toEqual([matchDiagnostic('dicom.incomplete-frames', { imageCount: 4 })]);
  });

  it('carry their diffusion directions, in RAS', async () => {
    const weighted = { DiffusionBValue: 1000, DiffusionGradientOrientation: [0.6, 0, 0.8] };
    const images = [
      ...createSlices({}, { DiffusionBValue: 0 }),
      ...createRepeatedSlices(createSlices(), 1, weighted),
    ];
    const { diffusion } = await readImages(images);
    expect(diffusion?.bValues).toEqual([0, 1000]);
    expect(diffusion?.directions[1]).toEqual([-0.6, 0, 0.8].map((v) => expect.closeTo(v)));
  });
});

describe('a Siemens mosaic', () => {
  function createMosaic(stepMm: number, tags: Tags) {
    const tiles = createSlices({ depths: createUniformDepths(7, stepMm) });
    const PixelData = new Uint16Array(9 * COLUMNS * ROWS);
    tiles.forEach((tile, index) =>
      tile.PixelData.forEach((value, i) => {
        const row = Math.floor(index / 3) * ROWS + Math.floor(i / COLUMNS);
        PixelData[(row * 3 + (index % 3)) * COLUMNS + (i % COLUMNS)] = value;
      }),
    );
    return {
      ...tiles[0],
      ImageType: ['ORIGINAL', 'PRIMARY', 'M', 'MOSAIC'],
      ImagePositionPatient: addScaled(tiles[0].ImagePositionPatient, [COLUMNS, 2 * ROWS, 0], -1),
      SpacingBetweenSlices: 3,
      Rows: 3 * ROWS,
      Columns: 3 * COLUMNS,
      PixelData,
      ...tags,
    };
  }

  it.each([1, -1])('is split into slices along its SliceNormalVector (%i)', async (sign) => {
    const csa = encodeCsaHeader({ NumberOfImagesInMosaic: [7], SliceNormalVector: [0, 0, sign] });
    const scan = await readImages([createMosaic(3 * sign, { '00291010 OB': csa })]);
    expect(scan.volume.shape).toEqual([COLUMNS, ROWS, 7]);
    expect([getMaxValueError(scan.volume), scan.orientationKnown]).toEqual([0, true]);
  });

  it('has no known left and right once its private header is stripped', async () => {
    const scan = await readImages([createMosaic(3, { '0019100A US': 7 })]);
    expect(scan.orientationKnown).toBe(false);
    expect(scan.warnings).toEqual([matchDiagnostic('dicom.slice-order-unknown')]);
  });
});

it.each([
  ['a label map', ['DERIVED', 'SECONDARY']],
  ['a phase image', ['ORIGINAL', 'PRIMARY', 'P']],
])('copies the nearest slice into a gap of %s', async (_, ImageType) => {
  const images = createSlices({ depths: [0, 3, 6, 15, 18] }, { ImageType }).map((image, index) => ({
    ...image,
    PixelData: image.PixelData.fill(index < 3 ? 2 : 41),
  }));
  expect(new Set((await readImages(images)).volume.data)).toEqual(new Set([2, 41]));
});
