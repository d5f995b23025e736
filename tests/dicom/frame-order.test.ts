import { expect, it } from 'vitest';
import { readScan } from '../../src-main/io/scans/read-scan';
import { getCodes } from '../support/diagnostics';
import type { Tags } from './dicom-bytes';
import { convertImages } from './exports';
import {
  createRepeatedSlices,
  createSlices,
  expectFrameOrder,
  writeDicomDirectory,
} from './series';

/** Three frames of a CT. `getTags` gives the attributes of each image. */
const createRun = (getTags: (frame: number, slice: number) => Tags) =>
  [0, 1, 2].flatMap((frame) =>
    createRepeatedSlices(createSlices({ modality: 'CT' }), frame).map((image, slice) => ({
      ...image,
      ...getTags(frame, slice),
    })),
  );

const shuffleNumber = (frame: number, slice: number) => ({
  InstanceNumber: ((7 * (6 * frame + slice)) % 19) + 1,
});
const TIMES = ['101500', '101503', '101506'];

it.each([
  ['AcquisitionTime', TIMES],
  ['ContentTime', TIMES],
  ['ContentTime', ['235958', '000001', '000004']],
])('orders frames by %s %j when the instance numbers are irregular', async (keyword, times) => {
  const images = createRun((frame, slice) => ({
    AcquisitionTime: '101500',
    [keyword]: times[frame],
    ...shuffleNumber(frame, slice),
  }));
  const { volume, secondsPerFrame } = await readScan(writeDicomDirectory(images));
  expectFrameOrder(volume, 3);
  expect(secondsPerFrame).toBe(3);
});

it('prefers AcquisitionTime to instance numbers that run backwards', async () => {
  const images = createRun((frame, slice) => ({
    AcquisitionTime: TIMES[frame],
    InstanceNumber: 6 * (2 - frame) + slice + 1,
  }));
  expectFrameOrder((await readScan(writeDicomDirectory(images))).volume, 3);
});

it('prefers regular instance numbers to a ContentTime in another order', async () => {
  const images = createRun((frame, slice) => ({ ContentTime: TIMES[(frame + slice) % 3] }));
  expectFrameOrder((await readScan(writeDicomDirectory(images))).volume, 3);
});

it('keeps the repetition time when ContentTime differs from it slightly', async () => {
  const images = createRun((frame) => ({ ContentTime: TIMES[frame], RepetitionTime: 2000 }));
  expect((await readScan(writeDicomDirectory(images))).secondsPerFrame).toBe(2);
});

it('keeps a time step from ContentTime in an export', async () => {
  const { reread } = await convertImages(createRun((frame) => ({ ContentTime: TIMES[frame] })));
  expect(reread.secondsPerFrame).toBe(3);
});

it('warns when nothing orders the frames', async () => {
  const { warnings } = await readScan(writeDicomDirectory(createRun(shuffleNumber)));
  expect(getCodes(warnings)).toEqual(['dicom.frame-order-unknown']);
});
