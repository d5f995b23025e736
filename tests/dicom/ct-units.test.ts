import { expect, it } from 'vitest';
import { createAffine, createPoseTransform } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { createSeededRandom } from '../../src-main/core/random';
import { toImage, type Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { resampleScan } from '../../src-main/workflows/resample/resample-scan';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';
import { createSlices, createUniformDepths, writeDicomDirectory } from './series';

/** Concentric spheres of brain, skull and scalp in air. */
function createHead([brain, skull, scalp, air]: number[], noise: number): Volume {
  const random = createSeededRandom(1);
  const grid = {
    shape: [50, 50, 50],
    affine: createAffine([4, 0, 0], [0, 4, 0], [0, 0, 4]),
  } as Volume;
  const data = Int16Array.from({ length: 50 ** 3 }, (_, index) => {
    const radiusMm =
      4 * Math.hypot(...unravelIndex(grid, index).map((coordinate) => coordinate - 24.5));
    const value = radiusMm < 70 ? brain : radiusMm < 78 ? skull : radiusMm < 84 ? scalp : air;
    return value === air ? air : Math.round(value + noise * (2 * random.uniform() - 1));
  });
  return { ...grid, data };
}

const CT = createHead([33, 1200, 30, -1000], 12);

async function writeNifti(volume: Volume) {
  const file = createTemporaryDirectory()('scan.nii');
  await writeScan(file, volume);
  return file;
}

const addIntercept = (intercept: number) => ({ ...CT, scaling: { slope: 1, intercept } });

it.each([1024, 1000, -1024, 32768, -32768])(
  'reads a CT that is offset by %i in Hounsfield units',
  async (offset) => {
    const { volume, warnings } = await readScan(await writeNifti(addIntercept(offset)));
    expect(volume.hounsfield).toBe(true);
    expect(toImage(volume).data[0]).toBe(-1000);
    expect(warnings).toMatchObject([
      { code: 'ct.values-offset', parameters: { offsetHu: offset } },
    ]);
  },
);

it.each([-2048, 0, -33792])(
  'reads a DICOM CT with a RescaleIntercept of %i instead of -1024',
  async (RescaleIntercept) => {
    const stored = Uint16Array.from(CT.data, (value) => value + 1024);
    const images = createSlices(
      { modality: 'CT', depths: createUniformDepths(50, 4) },
      { Rows: 50, Columns: 50, RescaleIntercept },
    ).map((image, index) => ({
      ...image,
      PixelData: stored.subarray(index * 50 ** 2, (index + 1) * 50 ** 2),
    }));
    const { volume } = await readScan(writeDicomDirectory(images));
    expect(toImage(volume).data.every((value, index) => value === CT.data[index])).toBe(true);
  },
);

it("keeps the file's values in a NIfTI output", async () => {
  const output = createTemporaryDirectory()('out.nii');
  await convertScan(await writeNifti(addIntercept(1024)), output);
  expect((await readScan(output)).hounsfieldOffset).toBe(1024);
});

it('writes DICOM as a CT in Hounsfield units', async () => {
  const output = createTemporaryDirectory()('out');
  await convertScan(await writeNifti(addIntercept(1024)), output, { format: 'dicom' });
  const { modality, warnings, volume } = await readScan(output);
  expect(modality).toBe('CT');
  expect(warnings).toEqual([]);
  expect(toImage(volume).data[0]).toBe(-1000);
});

it.each([
  ['a CT in Hounsfield units', CT, []],
  ['an MR with tissue near 1050', createHead([1050, 100, 1800, 0], 250), []],
  [
    'a CT clipped to a brain window',
    { ...CT, data: CT.data.map((value) => Math.min(Math.max(value, 0), 80)) },
    ['ct.not-hounsfield'],
  ],
])('classifies %s', async (_, volume, codes) => {
  expect(getCodes((await readScan(await writeNifti(volume))).warnings)).toEqual(codes);
});

it.each([
  ['clipped at 0', (value) => Math.max(0, value), 4],
  ['clipped to a brain window', (value) => Math.min(Math.max(value, 0), 80), 4],
  ['normalised', (value) => (value + 1000) / 3000, 4],
  ['normalised, in thick slices', (value) => (value + 1000) / 3000, 6],
])('draws no dark band beside the skull of a CT that is %s', async (_, mapValue, sliceMm) => {
  const affine = createAffine([4, 0, 0], [0, 4, 0], [0, 0, sliceMm], [-98, -98, -24.5 * sliceMm]);
  const data = Float32Array.from(CT.data, mapValue);
  const scan = await readScan(await writeNifti({ ...CT, affine, data } as Volume));
  expect(getCodes(scan.warnings)).toEqual(['ct.not-hounsfield']);
  const plan = { transform: createPoseTransform({ yawDeg: 10, rollDeg: 1 }), grid: scan.volume };
  const brainValues = resampleScan(scan, plan).volume.data.filter(
    (_, index) => Math.hypot(...unravelIndex(CT, index).map((voxel) => voxel - 24.5)) < 18,
  );
  // The darkest brain voxel of the phantom has 21 HU.
  expect(brainValues.toSorted()[0]).toBeGreaterThan(mapValue(20));
});

describeWith(['real scans'], 'a real CT in other units', () => {
  const runJson = (...args: string[]) => runMidplane(...args, '--json').json();

  it('has the same midline shift with a wrong intercept', () => {
    const measureShift = (name: string) =>
      runJson('midline', realScan(`cases/ct-wrong-intercept/${name}`));
    const expected = measureShift('right-values.nii.gz');
    expect(measureShift('input/ct.nii.gz')).toMatchObject({
      shiftMm: expect.closeTo(expected.shiftMm, 1),
      towards: 'left',
    });
  });

  it.each(['brain', 'midline'])(
    'gets the verdict review from %s when it is windowed',
    (command) => {
      const output = command === 'brain' ? ['-o', createTemporaryDirectory()('mask.nii')] : [];
      const { quality } = runJson(
        command,
        realScan('cases/ct-not-in-hounsfield/input/window.nii.gz'),
        ...output,
      );
      expect(quality.verdict).toBe('review');
      expect(getCodes(quality.diagnostics)).toContain('ct.not-hounsfield');
    },
  );
});
