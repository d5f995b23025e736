import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { composeAffines } from '@shared/geometry/affine';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import { reviewStateSchema } from '@shared/api/reviews';
import { ignoreProgress } from '@shared/progress';
import { isSameGrid } from '../../src-main/io/scans/provenance';
import { readScan } from '../../src-main/io/scans/read-scan';
import { applyStoredTransform } from '../../src-main/workflows/export/apply';
import { writeReviewedScan } from '../../src-main/workflows/export/export-review';
import { reorient } from '../../src-main/workflows/study/reorient';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import { readJson, runTestBatch, writeTestFile } from '../batch/cohort';
import { runMidplane } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { createLesionMask, flair, head, readVolume, writeInputScans } from './visit';

const run = { ...flair, data: Float32Array.from([...flair.data, ...flair.data]) };
const SIDECAR = { SliceTiming: [0, 1], PhaseEncodingDirection: 'j-' };
const alignedGrid = {
  shape: run.shape,
  affine: composeAffines(computeAlignmentTransform(head), run.affine),
};

async function createRawEpi(otherScans = {}) {
  const resolvePath = await writeInputScans({ 'bold.nii': run, ...otherScans });
  writeTestFile(resolvePath('in/bold.json'), SIDECAR);
  writeTestFile(resolvePath('plane.json'), head.plane);
  return {
    resolvePath,
    input: resolvePath('in/bold.nii'),
    output: resolvePath('out/bold.nii'),
    plane: resolvePath('plane.json'),
  };
}

const ROUTES = {
  reorient: ({ input, output, plane }) => reorient(input, output, { plane }),
  study: ({ resolvePath, input, plane }) =>
    runStudyOnInputs([input], resolvePath('out'), { plane }),
  apply: ({ input, output, plane }) => applyStoredTransform(input, plane, output),
  batch({ resolvePath }) {
    writeTestFile(resolvePath('out/bold.review.json'), head.plane);
    return runTestBatch(resolvePath);
  },
  async window({ input, output }) {
    const review = reviewStateSchema.parse({ plane: head.plane, used: 'manual' });
    return writeReviewedScan(await readScan(input), review, output, {}, ignoreProgress);
  },
  async library({ input, output }) {
    const library = createRequire(import.meta.url)('midplane');
    const scan = await library.readScan(input);
    return library.writeScan(output, library.reslice(scan, { plane: head.plane }));
  },
};

it.each(Object.keys(ROUTES))('changes only the header of raw EPI in %s', async (route) => {
  const paths = await createRawEpi();
  await ROUTES[route](paths);
  const volume = await readVolume(paths.output);
  expect(isSameGrid(volume, alignedGrid)).toBe(true);
  expect(
    Buffer.from(volume.data.buffer, volume.data.byteOffset, volume.data.byteLength).equals(
      Buffer.from(run.data.buffer),
    ),
  ).toBe(true);
  expect(readJson(paths.resolvePath('out/bold.json'))).toMatchObject(SIDECAR);
});

it("keeps a mask on its raw EPI run's grid", async () => {
  const { resolvePath, plane } = await createRawEpi({ 'a-mask.nii': createLesionMask(flair) });
  const report = await runStudyOnInputs([resolvePath('in')], resolvePath('out'), { plane });
  expect(getCodes(report.warnings)).toEqual(['export.raw-epi-header-only']);
  expect(isSameGrid(await readVolume(resolvePath('out/a-mask.nii')), alignedGrid)).toBe(true);
});

it.each([['--no-header-only'], ['--voxel=5']])('resamples raw EPI with %s', async (flag) => {
  const { input, output, plane } = await createRawEpi();
  const report = runMidplane('reorient', input, '-o', output, '--plane', plane, '--json', flag);
  expect(getCodes(report.json().diagnostics)).toContain('sidecars.raw-epi-resliced');
  expect((await readVolume(output)).affine[0].slice(1, 3)).toEqual([
    expect.closeTo(0),
    expect.closeTo(0),
  ]);
});
