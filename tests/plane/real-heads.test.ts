import { expect, it } from 'vitest';
import { getPlaneAngleDeg } from '@shared/geometry/plane';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { scaleWorld } from '../../src-main/core/plane/subject-size';
import { mean } from '../../src-main/core/statistics';
import { readScan } from '../../src-main/io/scans/read-scan';
import { measurePlaneError, readReferencePlanes } from '../../validation/heads/known-heads';
import { listSmallSubjects } from '../../validation/heads/labelled-heads';
import { isHeldOut } from '../../validation/heads/split';
import { describeWith, realScan } from '../support/real-data';

const findScanPlane = async (scan) => findPlane((await readScan(realScan(scan))).volume);

describeWith(['real scans'], 'real scans', () => {
  it('are all ok and within 2.5° and 3 mm, and the labelled ones within 1.2° and 1 mm', async () => {
    const labelledErrors = [];
    const surfaceErrors = [];
    for (const reference of readReferencePlanes()) {
      const { plane, quality, evidence } = await findScanPlane(reference.scan);
      const { angleDeg, offsetMm } = measurePlaneError(plane, reference);
      const isLabelled = reference.source === 'hemisphere-labels';
      expect(angleDeg, reference.scan).toBeLessThan(isLabelled ? 1.2 : 2.5);
      expect(offsetMm, reference.scan).toBeLessThan(isLabelled ? 1 : 3);
      expect(quality.verdict, reference.scan).toBe('ok');
      surfaceErrors.push(measurePlaneError(evidence.surface.plane, reference).angleDeg);
      if (isLabelled) labelledErrors.push(angleDeg);
    }
    expect(mean(labelledErrors)).toBeLessThan(0.6);
    expect(mean(surfaceErrors)).toBeLessThan(1.5);
    expect(Math.max(...surfaceErrors)).toBeLessThan(3.5);
  });

  it('have skull rays that are 3 to 15 mm shorter than skin rays in CT', async () => {
    const { volume } = await readScan(realScan('heads/ct-gantry-tilt'));
    const [skin, skull] = ['head', 'skull'].map((surface) => {
      const { source, target, leftOut } = findPlane(volume, { surface }).evidence.surface.fit;
      const selectValidRadii = ({ radiiMm }) => radiiMm.filter((_, ray) => !leftOut.includes(ray));
      return mean([source, target].flatMap(selectValidRadii));
    });
    expect(skin - skull).toBeGreaterThan(3);
    expect(skin - skull).toBeLessThan(15);
  });

  it('are ok and within 2.5° when they are of an infant, a fetal brain, a rat or a mouse', async () => {
    for (const reference of listSmallSubjects().filter(({ scan }) => !isHeldOut(scan))) {
      const { plane, quality, subject } = await findScanPlane(reference.scan);
      const { angleDeg, offsetMm } = measurePlaneError(plane, reference);
      expect(quality.verdict, reference.scan).toBe('ok');
      expect(angleDeg, reference.scan).toBeLessThan(2.5);
      expect(subject.scale, reference.scan).toBeLessThan(0.7);
      expect(offsetMm / subject.scale, reference.scan).toBeLessThan(3);
    }
  });

  it.each(['heads/ixi/IXI094.nii.gz', 'heads/ct-gantry-tilt'])(
    'give the same plane within 0.1° when the header of %s is scaled',
    async (scan) => {
      const { volume } = await readScan(realScan(scan));
      const { plane } = findPlane(volume);
      for (const scale of [0.06, 0.8, 1.2]) {
        const scaled = findPlane(scaleWorld(volume, scale)).plane;
        expect(getPlaneAngleDeg(plane, scaled), `by ${scale}`).toBeLessThan(0.1);
      }
    },
  );

  it('are not ok when they show feet', async () => {
    expect((await findScanPlane('bones/feet-ct.nii.gz')).quality.verdict).not.toBe('ok');
  });
});
