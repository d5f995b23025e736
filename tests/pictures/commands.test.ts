import { readFileSync, readdirSync } from 'node:fs';
import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { SHIFT_COLOURS, drawShiftPanels } from '../../src-main/core/picture/shift-panels';
import { mean } from '../../src-main/core/statistics';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createVerdictLines } from '../../src-main/workflows/export/result-picture';
import { withLesions } from '../../validation/heads/degrade';
import { loadTemplateHead } from '../../validation/visits/pairs';
import { createTemporaryDirectory, runMidplane } from '../support/command';

const HEAD = 'assets/template/head.nii.gz';
const head = await loadTemplateHead();

/** The x of each pixel near `colour` in the top left square of `sizePx`, as a fraction of that size. */
function findColumns({ width, data }, sizePx, colour) {
  const columns = [];
  for (let y = 0; y < sizePx; y++) {
    for (let x = 0; x < sizePx; x++) {
      const offset = 3 * (y * width + x);
      if (colour.every((value, channel) => Math.abs(data[offset + channel] - value) < 30))
        columns.push(x / sizePx);
    }
  }
  return columns;
}

describe('midline --picture', () => {
  it('writes only the picture, with a calliper', () => {
    const getPath = createTemporaryDirectory();
    const report = runMidplane('midline', HEAD, '--picture', getPath('shift.png'), '--json').json();
    expect(readdirSync(getPath())).toEqual(['shift.png']);
    const png = decode(readFileSync(report.picture));
    expect(findColumns(png, png.width / 2, SHIFT_COLOURS.calliper).length).toBeGreaterThan(20);
  });

  it("draws a shift to the patient's left on the picture's right", () => {
    const shift = {
      shiftMm: 20,
      up: [0, 0, 1],
      falx: [
        [0, 60, 10],
        [0, -90, 10],
      ],
      calliper: [
        [0, 10, 10],
        [-20, 10, 10],
      ],
      traced: [
        [-20, 50, 10],
        [-20, -50, 10],
      ],
    };
    const canvas = drawShiftPanels(head.volume, head.plane, shift, false);
    expect(mean(findColumns(canvas, canvas.height, SHIFT_COLOURS.traced))).toBeCloseTo(
      0.5 + 20 / 230,
      2,
    );
  });
});

describe('asymmetry --picture', () => {
  it("outlines a lesion of the patient's right on the picture's left", async () => {
    const getPath = createTemporaryDirectory();
    await writeScan(
      getPath('scan.nii'),
      withLesions([{ positionMm: [30, 10, 15], diameterMm: 30 }])(head).volume,
    );
    const report = runMidplane(
      'asymmetry',
      getPath('scan.nii'),
      '--picture',
      getPath('findings.png'),
      '--json',
    ).json();
    expect(report.files).toEqual([getPath('findings.png')]);
    const png = decode(readFileSync(report.picture));
    expect(mean(findColumns(png, png.width / 3, [255, 110, 90]))).toBeCloseTo(0.5 - 30 / 230, 1);
  });
});

describe('regions --picture', () => {
  it("draws a given label of the patient's left on the picture's right", async () => {
    const getPath = createTemporaryDirectory();
    // Only the left side has a putamen.
    const data = head.volume.data.map((_, index) => {
      const [x, y, z] = transformPoint(head.volume.affine, unravelIndex(head.volume, index));
      if (Math.abs(y) > 20 || Math.abs(z) > 20) return 0;
      if (Math.abs(x) < 20) return x < 0 ? 10 : 49;
      return x < 0 && x > -30 ? 12 : 0;
    });
    await writeScan(getPath('labels.nii'), { ...head.volume, data });
    const report = runMidplane(
      'regions',
      HEAD,
      '--labels',
      getPath('labels.nii'),
      '--picture',
      getPath('labels.png'),
      '--json',
    ).json();
    expect(report.files).toEqual([getPath('labels.png')]);
    const png = decode(readFileSync(report.picture));
    const putamenColumns = findColumns(png, png.width / 3, [255, 90, 210]);
    expect(mean(putamenColumns)).toBeCloseTo(0.5 + 20 / 230, 1);
  });
});

it.each(['midline', 'asymmetry', 'regions'])(
  '%s rejects a picture that is not a PNG',
  (command) => {
    expect(
      runMidplane(command, HEAD, '--picture', createTemporaryDirectory()('picture.jpg')).status,
    ).toBe(2);
  },
);

it('captions a result with its verdict, its review reasons without paths, and research use', () => {
  const reasons = [createDiagnostic('alignment.orientation-unknown', { file: 'jane-doe.nii' })];
  expect(createVerdictLines({ verdict: 'review', reasons }).map(({ text }) => text)).toEqual([
    'Verdict: review',
    "The file does not say which side is the patient's left.",
    expect.stringContaining('research use'),
  ]);
});

it('lists the search options after all others in the help', () => {
  const { stdout } = runMidplane('reorient', '--help');
  expect(stdout.indexOf('--method')).toBeGreaterThan(stdout.indexOf('--help'));
});
