import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createAffine, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { createReflection } from '@shared/geometry/plane';
import { createSampler } from '../../src-main/core/volume/sampler';
import { createVolume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { resampleScan } from '../../src-main/workflows/resample/resample-scan';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { getCodes } from '../support/diagnostics';

const PLANE = { normal: [1, 0, 0], point: [0, 0, 0] };
const GRID = {
  shape: [21, 40, 8],
  affine: createAffine([2, 0, 0], [0, 2, 0], [0, 0, 2], [-20, 0, 0]),
};
const ASEG_PAIRS = [
  [2, 41],
  [4, 43],
  [10, 49],
  [1035, 2035],
  [3024, 4024],
  [11175, 12175],
  [16, 16],
];

/** Pair n fills y from 8n mm. Its left label spans x from -18 to -4 mm, and its right one 4 to 10. */
function createLabels(pairs) {
  const data = Int16Array.from({ length: 21 * 40 * 8 }, (_, index) => {
    const [x, y] = transformPoint(GRID.affine, unravelIndex(GRID, index));
    const [left = 0, right = 0] = pairs[Math.floor(y / 8)] ?? [];
    return x >= -18 && x <= -4 ? left : x >= 4 && x <= 10 ? right : 0;
  });
  return createVolume(GRID, data);
}

const readPairs = (volume, pairCount) =>
  Array.from({ length: pairCount }, (_, index) =>
    [-6, 6].map((x) => createSampler(volume)([x, 8 * index + 4, 6])),
  );
const mirrorLabels = (volume, grid = GRID) =>
  resampleScan({ volume, kind: 'labels' }, { transform: createReflection(PLANE), grid });

describe('mirroring a label map', () => {
  it("keeps FreeSurfer's left labels on the left", () => {
    const { volume } = mirrorLabels(createLabels(ASEG_PAIRS));
    expect(readPairs(volume, ASEG_PAIRS.length)).toEqual(ASEG_PAIRS);
    // The larger structure was on the left.
    expect(createSampler(volume)([16, 4, 6])).toBe(41);
  });

  it('restores the original when it is repeated', () => {
    const labels = createLabels(ASEG_PAIRS);
    expect(mirrorLabels(mirrorLabels(labels).volume).volume.data).toEqual(labels.data);
  });

  it('exchanges labels that are stored with a slope', () => {
    const labels = createLabels(ASEG_PAIRS);
    const scaled = {
      ...labels,
      data: labels.data.map((label) => 2 * label),
      scaling: { slope: 0.5, intercept: 0 },
    };
    expect(readPairs(mirrorLabels(scaled).volume, ASEG_PAIRS.length)).toEqual(ASEG_PAIRS);
  });

  it('warns of the labels that are not in its table', () => {
    const { warnings } = mirrorLabels(createLabels([...ASEG_PAIRS, [8103, 8203]]));
    expect(warnings[0].parameters.unknownLabels).toEqual([8103, 8203]);
  });

  it.each([
    [
      'a tumour mask',
      [
        [1, 0],
        [2, 0],
        [4, 0],
      ],
    ],
    [
      'another atlas that has one such pair by chance',
      [
        [2, 41],
        [19, 20],
        [21, 22],
        [33, 34],
      ],
    ],
    [
      'FreeSurfer labels that lie on the wrong sides',
      [
        [41, 2],
        [43, 4],
      ],
    ],
  ])('does not renumber %s', (_, pairs) => {
    const { volume, warnings } = mirrorLabels(createLabels(pairs));
    expect(readPairs(volume, pairs.length)).toEqual(pairs.map((pair) => pair.toReversed()));
    expect(warnings).toEqual([]);
  });
});

it('exchanges the labels in reorient, apply and study', async () => {
  const getPath = createTemporaryDirectory();
  const input = getPath('aseg.nii');
  await writeScan(input, createLabels(ASEG_PAIRS));
  writeFileSync(getPath('plane.json'), JSON.stringify({ plane: PLANE }));
  const flags = ['--plane', getPath('plane.json'), '--mirror', '--json'];
  const report = runMidplane(
    'reorient',
    input,
    '-o',
    getPath('a.nii'),
    '--header-only',
    '--report',
    getPath('report.json'),
    ...flags,
  ).json();
  expect(getCodes(report.diagnostics)).toContain('resample.labels-exchanged');
  runMidplane('apply', input, '--transform', getPath('report.json'), '-o', getPath('b.nii'));
  runMidplane(
    'apply',
    getPath('a.nii'),
    '--transform',
    getPath('report.json'),
    '--inverse',
    '-o',
    getPath('c.nii'),
  );
  const study = runMidplane('study', input, '-o', getPath('study'), ...flags).json();
  for (const name of ['a.nii', 'b.nii', 'c.nii', `study/${study.scans[0].output}`]) {
    expect(readPairs((await readScan(getPath(name))).volume, ASEG_PAIRS.length), name).toEqual(
      ASEG_PAIRS,
    );
  }
});
