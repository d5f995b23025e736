import { computeAcpcPitchDeg } from '@shared/results/commissures';
import {
  composeAffines,
  createAffine,
  createPoseTransform,
  transformPoint,
} from '@shared/geometry/affine';
import { beforeAll, describe, expect, it } from 'vitest';
import { searchCommissuresNear } from '../../src-main/core/commissures/find-commissures';
import { TEMPLATE_AC, TEMPLATE_PC } from '../../src-main/core/commissures/template';
import { checkLocatedCommissures } from '../../src-main/core/commissures/verdict';
import { createVolume } from '../../src-main/core/volume/volume';
import {
  withErasedCommissure,
  computeErrorsMm,
  withFixedCommissures,
  loadCommissureHead,
  listModelLabelledScans,
  readRatedTemplate,
  searchHead,
} from '../../validation/commissures/labelled';
import { withCrop, withThickSlices } from '../../validation/heads/degrade';
import { simulateTemplateCt, loadTemplateHead } from '../../validation/visits/pairs';
import { describeWith } from '../support/real-data';

const KNOWN = { ac: TEMPLATE_AC, pc: TEMPLATE_PC };
const getMaxErrorMm = ({ found }, known) => Math.max(...computeErrorsMm(found, known));

describe('the commissures of the 2 mm template', () => {
  let head;
  beforeAll(async () => void (head = { ...(await loadTemplateHead()), ...KNOWN }));
  const withAffine = (move) => ({
    ...head,
    volume: { ...head.volume, affine: composeAffines(move, head.volume.affine) },
  });

  it('are found with its contrast reversed, from a start that is 10 mm and 12° off', () => {
    const volume = createVolume(
      head.volume,
      head.volume.data.map((value) => 255 - value),
    );
    const start = createPoseTransform({ pitchDeg: 12, shiftMm: [1, 7, -7] });
    expect(getMaxErrorMm(searchCommissuresNear(volume, start), KNOWN)).toBeLessThan(1);
  });

  it('are found when the header has the head nearly upside down', () => {
    const move = createPoseTransform({ pitchDeg: -150 }, head.plane.point);
    const known = { ac: transformPoint(move, KNOWN.ac), pc: transformPoint(move, KNOWN.pc) };
    expect(getMaxErrorMm(searchHead(withAffine(move)), known)).toBeLessThan(1);
  });

  it('are not sought in CT, thick slices or a small subject', async () => {
    expect(searchHead(await simulateTemplateCt()).whyNotFound.code).toBe(
      'commissures.not-visible-in-ct',
    );
    expect(
      searchCommissuresNear(withThickSlices(4)(head).volume, createPoseTransform({})).whyNotFound
        .code,
    ).toBe('commissures.slices-too-thick');
    const small = withAffine(createAffine([0.5, 0, 0], [0, 0.5, 0], [0, 0, 0.5]));
    expect(searchHead(small).whyNotFound.code).toBe('plane.template-size-mismatch');
  });

  it('are not found in a slab above them', () => {
    const { volume } = withFixedCommissures(withCrop(2, -8, 60))(head);
    expect(searchCommissuresNear(volume, createPoseTransform({})).whyNotFound.code).toBe(
      'commissures.no-third-ventricle',
    );
  });

  it.each([
    ['ac', 'anterior'],
    ['pc', 'posterior'],
  ])('are not found when %s is erased', (which, name) => {
    expect(
      searchCommissuresNear(withErasedCommissure(which)(head).volume, createPoseTransform({}))
        .whyNotFound.code,
    ).toBe(`commissures.${name}-indistinct`);
  });
});

describe('located points', () => {
  const clear = { match: 0.8, runnerUpMatch: 0.3, deviationMm: 1 };
  const checkWith = (ac = {}, pc = {}) =>
    checkLocatedCommissures({
      ventricleMatch: 0.8,
      ac: { ...clear, centre: [0, 13, 0], ...ac },
      pc: { ...clear, centre: [0, -13, 0], ...pc },
    });

  it('are rejected for a weak match, a close runner-up, a large deviation or a short distance', () => {
    expect(checkWith()).toBeUndefined();
    expect(checkWith({ match: 0.5 }).code).toBe('commissures.anterior-indistinct');
    expect(checkWith({ deviationMm: 3 }).code).toBe('commissures.anterior-indistinct');
    expect(checkWith({}, { runnerUpMatch: 0.75 }).code).toBe('commissures.posterior-indistinct');
    expect(checkWith({ centre: [0, 5, 0] }).parameters.lengthMm).toBe(18);
  });
});

describeWith(['real scans'], 'the commissures of real scans', () => {
  it("lie within 0.6 mm and 1° of the raters' on the ICBM template", async () => {
    const head = await loadCommissureHead(readRatedTemplate());
    const search = searchHead(head);
    expect(getMaxErrorMm(search, head)).toBeLessThan(0.6);
    expect(
      computeAcpcPitchDeg(head.plane, search.found) - computeAcpcPitchDeg(head.plane, head),
    ).toSatisfy((gapDeg) => Math.abs(gapDeg) < 1);
  });

  it('are found in a T2 whose aqueduct is dark with flow', async () => {
    const head = await loadCommissureHead(
      listModelLabelledScans().find(({ scan }) => scan.includes('stroke/T2')),
    );
    expect(getMaxErrorMm(searchHead(head), head)).toBeLessThan(1.2);
  });
});
