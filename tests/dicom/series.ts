// Synthetic series in which each pixel's value encodes its position in the patient.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { transformPoint, composeAffines, invertAffine } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { addScaled, cross, type Vec3 } from '@shared/geometry/vector';
import {
  countFrames,
  getFrame,
  getScaling,
  toImage,
  type Volume,
} from '../../src-main/core/volume/volume';
import { createTemporaryDirectory } from '../support/command';
import { encodeTestDicom, type StorageOptions, type Tags } from './dicom-bytes';

export const COLUMNS = 20;
export const ROWS = 16;
export const CLASSES = {
  CT: '1.2.840.10008.5.1.4.1.1.2',
  MR: '1.2.840.10008.5.1.4.1.1.4',
  PT: '1.2.840.10008.5.1.4.1.1.128',
};

/** The value at a point in LPS. Its gradient differs along each axis. */
export const getExpectedValue = ([left, posterior, superior]: Vec3) =>
  2000 + 7 * left + 11 * posterior + 17 * superior;

export interface SeriesLayout {
  across?: Vec3;
  down?: Vec3;
  /** Along the slices' normal, unless `direction` is given. */
  depths?: number[];
  direction?: Vec3;
  series?: number;
  modality?: keyof typeof CLASSES;
}

export type Image = Tags & { PixelData: Uint16Array; ImagePositionPatient: Vec3 };

export const createUniformDepths = (count: number, stepMm = 3) =>
  [...Array(count).keys()].map((k) => k * stepMm);

/** Columns are 1 mm apart and rows 2 mm. */
export function createSlices(layout: SeriesLayout = {}, extra: Tags = {}): Image[] {
  const { across = [1, 0, 0], down = [0, 1, 0], depths = createUniformDepths(6) } = layout;
  const { direction = cross(across, down), series = 4, modality = 'MR' } = layout;
  return depths.map((depth, index) => {
    const position = addScaled([-10, -15, -8], direction, depth);
    const PixelData = Uint16Array.from({ length: COLUMNS * ROWS }, (_, i) => {
      const point = addScaled(
        addScaled(position, across, i % COLUMNS),
        down,
        2 * Math.floor(i / COLUMNS),
      );
      return Math.round(getExpectedValue(point));
    });
    return {
      ImageType: ['ORIGINAL', 'PRIMARY', 'AXIAL'],
      SOPClassUID: CLASSES[modality],
      SOPInstanceUID: `2.25.3.${series}.${index + 1}`,
      Modality: modality,
      SeriesDescription: `Series ${series}`,
      PatientName: 'Phantom^Test',
      PatientID: 'P1',
      StudyInstanceUID: '2.25.1',
      SeriesInstanceUID: `2.25.2.${series}`,
      FrameOfReferenceUID: `2.25.4.${series}`,
      SeriesNumber: series,
      InstanceNumber: index + 1,
      SliceThickness: 9,
      ImagePositionPatient: position,
      ImageOrientationPatient: [...across, ...down],
      PixelSpacing: [2, 1],
      SamplesPerPixel: 1,
      PhotometricInterpretation: 'MONOCHROME2',
      Rows: ROWS,
      Columns: COLUMNS,
      BitsAllocated: 16,
      BitsStored: 16,
      HighBit: 15,
      PixelRepresentation: 0,
      PixelData,
      ...extra,
    };
  });
}

/** The same slices again, brighter by 100 for each repeat, as in a 4D series. */
export const createRepeatedSlices = (images: Image[], repeat: number, extra: Tags = {}): Image[] =>
  images.map((image, index) => ({
    ...image,
    SOPInstanceUID: `${image.SOPInstanceUID}.${repeat}`,
    InstanceNumber: repeat * images.length + index + 1,
    PixelData: image.PixelData.map((value) => value + 100 * repeat),
    ...extra,
  }));

/** The slices as the frames of one enhanced image. */
export function createEnhancedImage(
  images: Image[],
  groups: (index: number) => Tags = () => ({}),
): Tags {
  const { ImagePositionPatient, ImageOrientationPatient, PixelSpacing, ...rest } = images[0];
  return {
    ...rest,
    NumberOfFrames: images.length,
    SharedFunctionalGroupsSequence: {
      PlaneOrientationSequence: { ImageOrientationPatient },
      PixelMeasuresSequence: { PixelSpacing },
      PlanePositionSequence: { ImagePositionPatient },
    },
    PerFrameFunctionalGroupsSequence: images.map((image, index) => ({
      PlanePositionSequence: { ImagePositionPatient: image.ImagePositionPatient },
      ...groups(index),
    })),
    PixelData: Uint16Array.from(images.flatMap((image) => [...image.PixelData])),
  };
}

/** Writes files to a new directory. The files of an array are named by their index. */
export function writeDirectory(files: Uint8Array[] | Record<string, Uint8Array | string>) {
  const directory = createTemporaryDirectory()('scan');
  mkdirSync(directory);
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(directory, name)), { recursive: true });
    writeFileSync(path.join(directory, name), bytes);
  }
  return directory;
}

export const writeDicomDirectory = (images: Tags[], storage?: StorageOptions) =>
  writeDirectory(images.map((image) => encodeTestDicom(image, storage)));

/**
 * The largest difference between a voxel and the expected value at its position. Rounding gives
 * 0.5.
 */
export function getMaxValueError(volume: Volume, expected = getExpectedValue) {
  return toImage(volume).data.reduce((maxError, value, index) => {
    const [right, anterior, superior] = transformPoint(volume.affine, unravelIndex(volume, index));
    return Math.max(maxError, Math.abs(value - expected([-right, -anterior, superior])));
  }, 0);
}

/** Compares two volumes with the same voxel positions in any axis order. */
export function compareVolumes(actual: Volume, expected: Volume) {
  const [nx, ny, nz] = actual.shape;
  const expectedFromActual = composeAffines(invertAffine(expected.affine), actual.affine);
  const [x, y, z] = expectedFromActual;
  const a = getScaling(actual);
  const b = getScaling(expected);
  const maxError = { value: actual.data.length === expected.data.length ? 0 : Infinity, voxels: 0 };
  const getVoxelIndex = (row: readonly number[], i: number, j: number, k: number) => {
    const coordinate = row[0] * i + row[1] * j + row[2] * k + row[3];
    maxError.voxels = Math.max(maxError.voxels, Math.abs(coordinate - Math.round(coordinate)));
    return Math.round(coordinate);
  };
  for (let index = 0; index < actual.data.length; index++) {
    const within = index % (nx * ny * nz);
    const i = within % nx;
    const j = Math.floor(within / nx) % ny;
    const k = Math.floor(within / (nx * ny));
    const row = getVoxelIndex(z, i, j, k) * expected.shape[1] + getVoxelIndex(y, i, j, k);
    const other =
      expected.data[index - within + row * expected.shape[0] + getVoxelIndex(x, i, j, k)];
    const difference = actual.data[index] * a.slope + a.intercept - (other * b.slope + b.intercept);
    maxError.value = Math.max(maxError.value, Math.abs(difference));
  }
  return maxError;
}

/** Asserts that frame n is the nth repeat of `createRepeatedSlices`. */
export function expectFrameOrder(volume: Volume, frameCount: number) {
  expect(countFrames(volume)).toBe(frameCount);
  for (let frame = 0; frame < frameCount; frame++) {
    expect(
      getMaxValueError(getFrame(volume, frame), (point) => getExpectedValue(point) + 100 * frame),
    ).toBe(0);
  }
}

/** An asymmetric matcher for a diagnostic with this code and at least these parameters. */
export const matchDiagnostic = (code: string, parameters: object = {}) =>
  expect.objectContaining({ code, parameters: expect.objectContaining(parameters) });
