// A label map that is written as DICOM becomes one segmentation.
import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import type { Volume } from '../../src-main/core/volume/volume';
import { openBufferFile } from '../../src-main/io/dicom/files/seekable-file';
import { readDicomHeader } from '../../src-main/io/dicom/header/read-header';
import { isMidplaneOutput } from '../../src-main/io/dicom/write/own-output';
import { readScan } from '../../src-main/io/scans/read-scan';
import type { Scan } from '../../src-main/io/scans/scan';
import { isAvailable } from '../../validation/prerequisites';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import { exportVolume, readExportHeader } from './exports';
import { getValidatorErrors } from './external-tools';
import { compareVolumes, createEnhancedImage, createSlices, writeDicomDirectory } from './series';

const SERIES = {
  'upright slices': () => createSlices(),
  'sagittal slices': () => createSlices({ across: [0, 1, 0], down: [0, 0, -1] }),
  'a tilted gantry': () => createSlices({ down: [0, 0.96, -0.28], direction: [0, 0, 1] }),
  'an enhanced image': () => [
    { ...createEnhancedImage(createSlices()), SOPClassUID: '1.2.840.10008.5.1.4.1.1.4.1' },
  ],
};

/** Two boxes in slices 1 to 3 and 2. The first and last slices are empty. */
function createLabels({ shape, affine }: Volume, [first, second] = [17, 2035]): Volume {
  const data = Float64Array.from({ length: countVoxels({ shape }) }, (_, index) => {
    const [x, y, z] = unravelIndex({ shape }, index);
    if (x >= 2 && x < 7 && y >= 1 && y < 4 && z >= 1 && z < 4) return first;
    return x >= 9 && x < 12 && y === 8 && z === 2 ? second : 0;
  });
  return { shape, affine, data };
}

const createLabelScan = (volume: Volume, fields: Partial<Scan> = {}): Scan => ({
  path: 'labels.nii',
  format: 'nifti',
  kind: 'labels',
  volume,
  orientationKnown: true,
  warnings: [],
  ...fields,
});

async function exportLabels(labels: Volume, segmentedScan?: Scan, fields?: Partial<Scan>) {
  const source = createLabelScan(labels, fields);
  const written = await exportVolume(labels, { source, sidecars: true, segmentedScan });
  return { ...written, header: readExportHeader(written.directory) };
}

const readTestScan = (images = createSlices()) => readScan(writeDicomDirectory(images));

describe.each(Object.keys(SERIES))('a label map of %s', (name) => {
  async function exportOnSeries() {
    const scan = await readTestScan(SERIES[name]());
    const labels = createLabels(scan.volume);
    return { labels, ...(await exportLabels(labels, scan)) };
  }

  it('reads back to the same voxels, without a warning', async () => {
    const { labels, reread, warnings, directory } = await exportOnSeries();
    expect(readdirSync(directory)).toHaveLength(1);
    expect(compareVolumes(reread.volume, labels)).toEqual({
      value: 0,
      voxels: expect.closeTo(0, 4),
    });
    expect(warnings).toEqual([]);
  });

  it('refers to the image under each frame', async () => {
    const { header } = await exportOnSeries();
    const references = header.PerFrameFunctionalGroupsSequence.map(
      ({ DerivationImageSequence }) => {
        const [image] = DerivationImageSequence[0].SourceImageSequence;
        return Number(
          image.ReferencedFrameNumber ?? image.ReferencedSOPInstanceUID.split('.').at(-1),
        );
      },
    );
    expect(references).toEqual([1, 2, 3, 4, 6, 3]);
    expect(header).toMatchObject({
      Modality: 'SEG',
      StudyInstanceUID: '2.25.1',
      FrameOfReferenceUID: '2.25.4.4',
    });
  });

  it.runIf(isAvailable(['dciodvfy'], 'the validation of segmentations'))(
    'passes dciodvfy',
    async () => {
      expect(getValidatorErrors((await exportOnSeries()).directory)).toEqual([]);
    },
  );
});

it('has a frame at the true position of each unevenly spaced slice', async () => {
  const depths = [0, 2, 4, 6, 12, 18];
  const scan = await readTestScan(createSlices({ depths }));
  const { header } = await exportLabels(createLabels(scan.volume), scan);
  const positions = header.PerFrameFunctionalGroupsSequence.slice(0, depths.length).map(
    ({ PlanePositionSequence }) => PlanePositionSequence[0].ImagePositionPatient[2] + 8,
  );
  expect(positions).toEqual(depths);
});

it('packs frames whose size is no multiple of eight pixels', async () => {
  const { volume } = await readTestScan();
  const labels = createLabels({ ...volume, shape: [13, 9, 5] });
  expect(compareVolumes((await exportLabels(labels)).reread.volume, labels).value).toBe(0);
});

it('keeps the frames of overlapping segments', async () => {
  const { volume } = await readTestScan();
  const layers = [createLabels(volume, [1, 2]), createLabels(volume, [1, 0])];
  const labels = { ...layers[0], data: Float64Array.from(layers.flatMap(({ data }) => [...data])) };
  expect(compareVolumes((await exportLabels(labels)).reread.volume, labels).value).toBe(0);
});

it("keeps 3D Slicer's segment names", async () => {
  const scan = await readTestScan();
  const keyValues = Object.entries({
    Segment0_Name: 'Œdème',
    Segment0_LabelValue: '2035',
    Segment0_Color: '1 0 0',
  });
  const { reread, warnings } = await exportLabels(createLabels(scan.volume), scan, { keyValues });
  expect(Object.fromEntries(reread.keyValues!)).toMatchObject({
    Segment0_Name: 'Label 17',
    Segment1_Name: 'Œdème',
    Segment1_LabelValue: '2035',
  });
  expect(warnings).toEqual([]);
});

describe('a label map without a DICOM scan', () => {
  const exportAlone = async () => exportLabels(createLabels((await readTestScan()).volume));

  it('is a segmentation with a warning, which is recognised as an output', async () => {
    const { header, warnings, directory } = await exportAlone();
    expect(header.Modality).toBe('SEG');
    expect(getCodes(warnings)).toEqual(['dicom-export.segmentation-without-images']);
    const file = openBufferFile('', readFileSync(path.join(directory, '0001.dcm')));
    expect(isMidplaneOutput(readDicomHeader(file)!.set)).toBe(true);
  });

  it.runIf(isAvailable(['dciodvfy'], 'the validation of segmentations'))(
    'passes dciodvfy',
    async () => {
      expect(getValidatorErrors((await exportAlone()).directory)).toEqual([]);
    },
  );
});

it('refuses more segments than DICOM can number', async () => {
  const { affine } = (await readTestScan()).volume;
  const data = Uint32Array.from({ length: 2 * 200 * 200 }, (_, index) => index);
  const error = await catchDiagnostic(() => exportLabels({ shape: [200, 200, 2], affine, data }));
  expect(error?.code).toBe('dicom-export.segmentation-too-large');
});
