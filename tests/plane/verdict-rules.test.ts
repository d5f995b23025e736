// Tests each rule of the verdict alone, by changing one measurement of a good head at a time.
import { formatDiagnostics } from '@shared/diagnostics/format';
import { computeNormalFromAngles } from '@shared/geometry/plane';
import { expect, it } from 'vitest';
import { assessPlaneQuality } from '../../src-main/core/plane/verdict';
import { getCodes } from '../support/diagnostics';

const createYawedPlane = (yaw) => ({
  normal: computeNormalFromAngles({ yaw, roll: 0 }),
  point: [0, 0, 0],
});
const createDeviation = (angleDeg, offsetMm) => ({ angleDeg, offsetMm });
const withOutline = (angleDeg, offsetMm, scoreGain) => ({
  outline: { deviation: createDeviation(angleDeg, offsetMm), scoreGain },
});
const withMethodDeviation = (angleDeg, offsetMm) => ({
  methodDeviation: createDeviation(angleDeg, offsetMm),
});
const GOOD_MEASUREMENTS = {
  scale: 1,
  showsHead: true,
  plane: createYawedPlane(5),
  symmetry: 0.8,
  mirrorSymmetry: 0.8,
  coarseSymmetry: 0.4,
  overlap: 0.95,
  margin: 0.5,
  uncertaintyDeg: 0.4,
  depthMm: 78,
  centreDepthMm: 75,
  widthMm: 165,
};
const assessWith = (changes) => assessPlaneQuality({ ...GOOD_MEASUREMENTS, ...changes });

it.each([
  ['plane.narrow-coverage', { depthMm: 30, widthMm: 115 }, { depthMm: 30, widthMm: 105 }],
  ['plane.narrow-coverage', { depthMm: 40, widthMm: 90 }, { depthMm: 36, widthMm: 90 }],
  ['plane.not-compact', { centreDepthMm: 33 }, { centreDepthMm: 29 }],
  ['plane.weak-symmetry', { mirrorSymmetry: 0.26 }, { mirrorSymmetry: 0.24 }],
  [
    'plane.weak-symmetry',
    { mirrorSymmetry: 0.24, coarseSymmetry: 0.46 },
    { mirrorSymmetry: 0.24, coarseSymmetry: 0.44 },
  ],
  ['plane.low-overlap', { overlap: 0.21 }, { overlap: 0.19 }],
  ['plane.low-margin', { margin: 0.09 }, { margin: 0.07 }],
  ['plane.side-ambiguous', { plane: createYawedPlane(67) }, { plane: createYawedPlane(69) }],
  ['plane.high-uncertainty', { uncertaintyDeg: 1.85 }, { uncertaintyDeg: 1.95 }],
  ['plane.outline-disagrees', withOutline(5.9, 1, 0.3), withOutline(6.1, 1, 0.3)],
  ['plane.outline-disagrees', withOutline(1, 5.9, 0.3), withOutline(1, 6.1, 0.3)],
  ['plane.outline-disagrees', withOutline(30, 1, 0.14), withOutline(30, 1, 0.16)],
  ['plane.method-disagrees', withMethodDeviation(1.9, 1), withMethodDeviation(2.1, 1)],
  ['plane.method-disagrees', withMethodDeviation(1, 2.4), withMethodDeviation(1, 2.6)],
])('changes from ok to review with %s between %j and %j', (code, within, beyond) => {
  expect(assessWith(within).verdict).toBe('ok');
  expect(assessWith(beyond)).toMatchObject({ verdict: 'review', reasons: [{ code }] });
});

it.each([0.19, NaN])('fails a symmetry of %d', (symmetry) => {
  expect(assessWith({ mirrorSymmetry: symmetry })).toMatchObject({
    verdict: 'failed',
    reasons: [{ code: 'plane.no-symmetry' }],
  });
});

it("does not fail the scan for another method's poor plane", () => {
  expect(assessWith({ symmetry: 0.1, ...withMethodDeviation(20, 5) }).verdict).toBe('review');
});

it('reports a displaced midline without lowering the verdict', () => {
  const { verdict, reasons } = assessWith({ midlineDisplacement: createDeviation(1, 3) });
  expect(verdict).toBe('ok');
  expect(getCodes(reasons)).toContain('plane.midline-displaced');
});

it('names no anatomy unless a head was recognised', () => {
  const poor = {
    margin: 0,
    overlap: 0,
    centreDepthMm: 0,
    depthMm: 9,
    widthMm: 9,
    uncertaintyDeg: 9,
  };
  const cases = [
    { midlineDisplacement: createDeviation(4, 3) },
    { mirrorSymmetry: 0 },
    { ...poor, ...withMethodDeviation(5, 5), ...withOutline(9, 9, 1), mirrorSymmetry: 0 },
  ];
  const reasons = cases.flatMap((changes) => assessWith({ ...changes, showsHead: false }).reasons);
  const text = formatDiagnostics(reasons);
  expect(text).toContain('4.0° and 3.0 mm apart');
  expect(text).not.toMatch(/head|midline|cranium/);
});

it("gives distances in the subject's own millimetres", () => {
  const { reasons } = assessWith({ scale: 0.08, midlineDisplacement: createDeviation(1, 3) });
  expect(formatDiagnostics(reasons)).toContain('0.24 mm');
});
