import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import { transformPoint, computeDeterminant } from '@shared/geometry/affine';
import { distance } from '@shared/geometry/vector';
import { describe, expect, it } from 'vitest';
import { TEMPLATE_AC, TEMPLATE_PC } from '../../src-main/core/commissures/template';
import { formatMarkups, readMarkups } from '../../src-main/io/results/markups';
import { readStoredTransform } from '../../src-main/io/results/stored-transform';
import { measureMidlineFile } from '../../src-main/workflows/midline/midline';
import { applyOriginChoice, applyPitchChoice } from '../../src-main/workflows/alignment/pitch';
import { reorient } from '../../src-main/workflows/study/reorient';
import { simulateTemplateCt, loadTemplateHead } from '../../validation/visits/pairs';
import { writeSmallScan } from '../desktop/host';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';

const HEAD = 'assets/template/head.nii.gz';
const OK = { verdict: 'ok', reasons: [] };
const closeToPoint = (point) => point.map((mm) => expect.closeTo(mm, 6));

it('puts an origin at y = z = 0 and leaves the plane at x = 0, mirrored or not', () => {
  const plane = { normal: [0.96, 0.28, 0], point: [1, 2, 3] };
  const origin = [1 + 0.96 * 2 - 2.8, 2 + 0.28 * 2 + 9.6, 20];
  for (const mirrored of [false, true]) {
    const transform = computeAlignmentTransform({ plane, pitchDeg: 17, origin, mirrored });
    expect(transformPoint(transform, origin)).toEqual(closeToPoint([mirrored ? -2 : 2, 0, 0]));
    expect(computeDeterminant(transform)).toBeCloseTo(mirrored ? -1 : 1);
  }
});

describe('--pitch acpc --origin ac', () => {
  it('aligns the AC-PC line with y, and its report reproduces the transform', async () => {
    const file = createTemporaryDirectory()('report.json');
    const { stdout } = runMidplane(
      'detect',
      HEAD,
      '--pitch',
      'acpc',
      '--origin',
      'ac',
      '--report',
      file,
    );
    expect(stdout).toMatch(/Commissures +found in the scan\nAC .*\nPC .*\nOrigin +at the anterior/);
    const { transform } = readStoredTransform(file);
    // The plane stays x = 0, and Colin27's third ventricle lies a millimetre beside it.
    const [ac, pc] = [TEMPLATE_AC, TEMPLATE_PC].map((point) => transformPoint(transform, point));
    expect(Math.hypot(ac[1], ac[2])).toBeLessThan(0.7);
    expect(Math.hypot(pc[1] + 27.6, pc[2])).toBeLessThan(0.7);

    const reorientWithStoredPlane = (options) =>
      reorient(HEAD, undefined, { plane: file, ...options });
    expect((await reorientWithStoredPlane({})).transform).toEqual(transform);
    const kept = await reorientWithStoredPlane({ origin: 'keep' });
    expect(kept.origin).toBeUndefined();
    expect(transformPoint(kept.transform, TEMPLATE_AC)[2]).toBeLessThan(-3);
  });

  it("uses and reports the template's estimate in CT", async () => {
    const { volume, plane } = await simulateTemplateCt();
    const scan = { path: 'ct', volume };
    const pitched = await applyPitchChoice(scan, { plane, quality: OK }, 'acpc');
    const { commissures, origin } = await applyOriginChoice(scan, pitched, 'ac');
    expect(commissures).toMatchObject({
      source: 'template',
      whyNotFound: { code: 'commissures.not-visible-in-ct' },
    });
    expect(distance(origin, TEMPLATE_AC)).toBeLessThan(4);
  });

  it('keeps the origin and requests review for a scan that is not an adult head', async () => {
    const file = createTemporaryDirectory();
    writeFileSync(file('plane.json'), '{"yaw": 0, "roll": 0}');
    const options = { plane: file('plane.json'), origin: 'ac' };
    const report = await reorient(await writeSmallScan(file('scan.nii')), undefined, options);
    expect(report.origin).toBeUndefined();
    expect(getCodes(report.quality.reasons)).toContain('alignment.commissures-missing');
  });
});

describe('given commissures', () => {
  it('are used in place of a search, and DICOM says that it keeps its coordinates', async () => {
    const file = createTemporaryDirectory();
    writeFileSync(file('plane.json'), '{"yaw": 0, "roll": 0}');
    writeFileSync(file('a.fcsv'), formatMarkups('a.fcsv', { ac: [0, 5, 20], pc: [0, -15, 0] }));
    const options = { plane: file('plane.json'), commissures: file('a.fcsv') };
    const report = await reorient(HEAD, undefined, {
      ...options,
      pitch: 'acpc',
      origin: 'ac',
      format: 'dicom',
    });
    expect(report).toMatchObject({
      pitchDeg: expect.closeTo(-45),
      origin: [expect.closeTo(0), 5, 20],
    });
    expect([report.commissures.source, report.quality.verdict]).toEqual(['manual', 'ok']);
    expect(getCodes(report.warnings)).toContain('export.dicom-keeps-origin');
    await expect(reorient(HEAD, undefined, options)).rejects.toThrow("needs `pitch: 'acpc'`");
  });

  it.each([
    ['commissures.wrong-order', { ac: TEMPLATE_PC, pc: TEMPLATE_AC }],
    ['commissures.given-outside-scan', { ac: [0, 300, 0], pc: [0, 275, 0] }],
    ['commissures.given-off-plane', { ac: [30, 4, 0], pc: [0, -23, 0] }],
    ['commissures.given-length-implausible', { ac: [0, 3, 0], pc: [0, 0, 0] }],
  ])('need review: %s', async (code, points) => {
    const { volume, plane } = await loadTemplateHead();
    const chosen = { plane, quality: OK, commissures: { ...points, source: 'manual' } };
    const { quality } = await applyPitchChoice({ path: 'scan', volume }, chosen, 'acpc');
    expect(quality).toMatchObject({ verdict: 'review', reasons: [{ code }] });
  });
});

describe('midline --markups', () => {
  it('saves the points that it reports', async () => {
    const markups = createTemporaryDirectory()('points.mrk.json');
    const { ac, pc } = await measureMidlineFile(HEAD, undefined, { markups });
    expect(distance(ac, TEMPLATE_AC)).toBeLessThan(1);
    expect(readMarkups(markups)).toEqual({ ac, pc });
  });

  it('writes no file and warns when they are not found', async () => {
    const file = createTemporaryDirectory();
    const markups = file('points.fcsv');
    const report = await measureMidlineFile(await writeSmallScan(file('scan.nii')), undefined, {
      markups,
    });
    expect([report.ac, report.pc, existsSync(markups)]).toEqual([undefined, undefined, false]);
    expect(getCodes(report.warnings)).toContain('midline.markups-not-written');
  });
});

it('reslices by saved points in the library', async () => {
  const library = createRequire(import.meta.url)('midplane');
  const file = createTemporaryDirectory();
  const points = { ac: [0, 5, 4], pc: [0, -1, -4] };
  await library.writeCommissures(file('a.fcsv'), points);
  const { ac, pc } = await library.readCommissures(file('a.fcsv'));
  const plane = { normal: [1, 0, 0], point: [0, 0, 0] };
  const alignment = { plane, pitchDeg: library.acpcPitch(plane, { ac, pc }), origin: ac };
  const scan = await library.readScan(await writeSmallScan(file('scan.nii')));
  expect(transformPoint(library.reslice(scan, alignment).transform, points.pc)).toEqual(
    closeToPoint([0, -10, 0]),
  );
  await expect(library.writeCommissures(file('a.fcsv'), points)).rejects.toThrow('exists');
});
