import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { exportRegionsCall, measureRegionsCall } from '@shared/api/regions';
import { createAffine } from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import { FREESURFER_REGIONS } from '@shared/results/region-labels';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { measureRegions } from '../../src-main/library/regions';
import { measureRegionsFile } from '../../src-main/workflows/regions/regions';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import { callRoute } from '../support/routes';

/** Voxels of 0.008 mL, stored from right to left. */
const GRID = {
  shape: [20, 10, 10],
  affine: createAffine([-2, 0, 0], [0, 2, 0], [0, 0, 2], [19, 0, 0]),
};

function createBlocks(getValue, ArrayType = Int16Array, grid = GRID) {
  const data = ArrayType.from({ length: countVoxels(grid) }, (_, index) =>
    getValue(...unravelIndex(grid, index)),
  );
  return { ...grid, data };
}

/** The thalamus has 300 voxels on the left and 200 on the right, and the precentral gyrus 400 on each side. */
const getLabel = (x, y) =>
  y < 5 ? (x < 4 ? 49 : x >= 14 ? 10 : 16) : x < 8 ? 2024 : x >= 12 ? 1024 : 0;

async function writeInputs(labels = createBlocks(getLabel)) {
  const getPath = createTemporaryDirectory();
  const scan = createBlocks((x, y, z) => (x >= 10 ? 30 : 10) + (z - 4.5) / 4, Float32Array);
  await writeScan(getPath('scan.nii'), scan);
  await writeScan(getPath('aseg.nii'), labels);
  return { getPath, input: getPath('scan.nii'), labels: getPath('aseg.nii') };
}

const findRow = ({ regions }, name) => regions.find((row) => row.name === name);

describe('regions with a FreeSurfer segmentation', () => {
  it('gives each pair its volumes, means and indices', async () => {
    const { input, labels } = await writeInputs();
    const report = await measureRegionsFile(input, { labels });
    expect(report.regions.map(({ name }) => name)).toEqual([
      'frontal lobe',
      'thalamus',
      'ctx-precentral',
    ]);
    expect(findRow(report, 'thalamus')).toEqual({
      name: 'thalamus',
      left: { volumeMl: 2.4, mean: 30, lesionMl: null },
      right: { volumeMl: 1.6, mean: 10, lesionMl: null },
      volumeIndex: expect.closeTo(40),
      meanIndex: 100,
      truncated: false,
    });
  });

  it('measures a lesion on its own grid', async () => {
    const { getPath, input, labels } = await writeInputs();
    const grid = {
      shape: [8, 4, 4],
      affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [-11.5, 1.5, 1.5]),
    };
    await writeScan(
      getPath('lesion.nii'),
      createBlocks(() => 1, Uint8Array, grid),
    );
    const report = await measureRegionsFile(input, { labels, lesion: getPath('lesion.nii') });
    expect(findRow(report, 'thalamus')).toMatchObject({
      left: { lesionMl: 0.064 },
      right: { lesionMl: 0 },
    });
    expect(report.lesion).toEqual({ volumeMl: 0.128, outsideRegionsMl: 0.064 });
  });

  it('marks the regions that extend beyond the scan', async () => {
    const { input, labels } = await writeInputs(
      createBlocks(getLabel, Int16Array, { ...GRID, shape: [20, 20, 10] }),
    );
    const report = await measureRegionsFile(input, { labels });
    expect(report.regions.map(({ truncated }) => truncated)).toEqual([true, false, true]);
    expect(getCodes(report.quality.reasons)).toEqual(['regions.labels-outside-scan']);
  });

  it('warns of labels that it omits', async () => {
    const { input, labels } = await writeInputs(createBlocks((x, y) => getLabel(x, y) || 999));
    expect((await measureRegionsFile(input, { labels })).warnings).toMatchObject([
      { code: 'regions.unknown-labels', parameters: { labels: [999] } },
    ]);
  });

  it.each([
    ['regions.labels-on-wrong-sides', createBlocks((x, y) => getLabel(19 - x, y))],
    ['regions.no-label-pairs', createBlocks((x) => (x < 10 ? 1 : 2))],
    ['regions.not-a-label-map', createBlocks((x, y, z) => x + y / 7 + z / 71, Float32Array)],
    [
      'regions.labels-miss-scan',
      createBlocks(getLabel, Int16Array, {
        ...GRID,
        affine: createAffine([-2, 0, 0], [0, 2, 0], [0, 0, 2], [19, 500, 0]),
      }),
    ],
  ])('rejects the label map with %s', async (code, volume) => {
    const { input, labels } = await writeInputs(volume);
    expect(await catchDiagnostic(() => measureRegionsFile(input, { labels }))).toMatchObject({
      code,
      parameters: { file: labels },
    });
  });

  it('rejects a scan as the lesion mask', async () => {
    const { input, labels } = await writeInputs();
    expect(
      (await catchDiagnostic(() => measureRegionsFile(input, { labels, lesion: input }))).code,
    ).toBe('regions.lesion-not-a-mask');
  });

  it('never overwrites the label map that it reads', async () => {
    const { input, labels } = await writeInputs();
    const bytes = readFileSync(labels);
    await expect(
      measureRegionsFile(input, { labels, output: labels, force: true }),
    ).rejects.toThrow();
    expect(readFileSync(labels)).toEqual(bytes);
  });

  it('has each name once, and no label on both sides', () => {
    const rightLabels = new Set(FREESURFER_REGIONS.flatMap(({ right }) => right));
    expect(new Set(FREESURFER_REGIONS.map(({ name }) => name)).size).toBe(
      FREESURFER_REGIONS.length,
    );
    expect(
      FREESURFER_REGIONS.flatMap(({ left }) => left).filter((label) => rightLabels.has(label)),
    ).toEqual([]);
  });
});

describe('the front ends of regions', () => {
  it('write the table and the labels, and name the version and options in JSON', async () => {
    const { getPath, input, labels } = await writeInputs();
    const options = { labels, output: getPath('out.nii.gz'), table: getPath('out.csv') };
    const run = runMidplane(
      'regions',
      input,
      '--labels',
      labels,
      '-o',
      options.output,
      '--table',
      options.table,
      '--json',
    );
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(run.json(), run.stderr).toMatchObject({ program: { version }, options });
    expect(readFileSync(options.table, 'utf8')).toContain(
      ',thalamus,2.4,1.6,40,30,10,100,,,false,,,,,,ok\n',
    );
    expect([...(await readScan(options.output)).volume.data]).toEqual([
      ...createBlocks(getLabel).data,
    ]);
  });

  it('print the table without an output file', async () => {
    const { input, labels } = await writeInputs();
    expect(runMidplane('regions', input, '--labels', labels).stdout).toMatch(
      /^thalamus +2\.4 +1\.6 +\+40\.0 +30 +10 +\+100\.0$/m,
    );
  });

  it('write nothing if one output exists', async () => {
    const { getPath, input, labels } = await writeInputs();
    writeFileSync(getPath('out.csv'), '');
    await expect(
      measureRegions(input, { labels, output: getPath('out.nii'), table: getPath('out.csv') }),
    ).rejects.toThrow('exists');
    expect(existsSync(getPath('out.nii'))).toBe(false);
  });

  it('reject an unknown library option', async () => {
    await expect(measureRegions('scan.nii', { lables: 'aseg.mgz' })).rejects.toThrow('lables');
  });

  it("give the window the library's rows, and export its table", async () => {
    const { getPath, input, labels } = await writeInputs();
    const plane = { normal: [1, 0, 0], point: [0, 0, 0] };
    const request = { scan: input, labels, review: { plane, pitchDeg: 0, used: 'manual' } };
    const { result } = await callRoute(measureRegionsCall, request);
    expect(result.regions).toEqual((await measureRegions(input, { labels })).regions);
    await callRoute(exportRegionsCall, {
      ...request,
      product: 'table',
      target: getPath('out.csv'),
    });
    expect(readFileSync(getPath('out.csv'), 'utf8')).toContain(',thalamus,2.4,1.6,');
  });
});
