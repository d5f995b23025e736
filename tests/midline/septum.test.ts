import { createAffine } from '@shared/geometry/affine';
import { beforeAll, describe, expect, it } from 'vitest';
import { findMidline } from '../../src-main/core/midline/find-midline';
import { createSeededRandom } from '../../src-main/core/random';
import { dilate } from '../../src-main/core/volume/morphology';
import { readScan } from '../../src-main/io/scans/read-scan';
import { loadTemplate } from '../../src-main/io/shipped/template';
import { measureScanMidline } from '../../src-main/workflows/midline/midline';
import { withThickSlices } from '../../validation/heads/degrade';
import { detectMidline, getSignedShiftMm } from '../../validation/midline/detect-midline';
import { PATHOLOGIES, applyPathology } from '../../validation/midline/pathologies';
import { mirrorVolume, perturbPlane, readPatients } from '../../validation/midline/patients';
import { DEEP_PUSH_SHAPES, applyPush } from '../../validation/midline/pushes';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

describe('a simulated CT in 5 mm slices with a shift of 8 mm', () => {
  const plane = { normal: [1, 0, 0], point: [0, -18, 11] };
  const worldFromTemplate = createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1]);
  let ct, surface;
  beforeAll(async () => {
    const { image, brain } = await loadTemplate();
    const convertToHounsfield = (t1) =>
      t1 < 80 ? Math.max(6, (t1 - 25) * 0.67) : Math.max(28, 37 - (t1 - 80) * 0.3);
    const skull = dilate(brain, 7);
    const data = image.data.map((t1, i) =>
      brain.data[i] ? convertToHounsfield(t1) : skull.data[i] ? 900 : -1000,
    );
    ct = { ...image, data, hounsfield: true };
    ({ surface } = findMidline(ct, plane));
  });

  function measure(pathology) {
    const diseased = applyPathology(ct, surface, pathology);
    const shifted = applyPush(diseased, worldFromTemplate, DEEP_PUSH_SHAPES.lateral, 8);
    const { volume } = withThickSlices(5)({ volume: shifted, plane });
    const { normal } = createSeededRandom(1);
    const data = volume.data.map((hu) => hu + 1.5 * normal());
    return findMidline({ ...volume, data, hounsfield: true }, plane);
  }

  it.each(Object.entries(PATHOLOGIES))('is measured within 2 mm: %s', (_, pathology) => {
    expect(Math.abs(getSignedShiftMm(measure(pathology).shift) - 8)).toBeLessThan(2);
  });

  it('needs review, with a larger uncertainty, if the frontal horns are effaced', () => {
    const clear = measure((_, hu) => hu);
    const effaced = measure(([x, y, z], hu) => (Math.hypot(x, y - 5, z - 10) < 35 ? 32 : hu));
    expect(clear.quality.verdict).toBe('ok');
    expect(getCodes(effaced.quality.reasons)).toContain('midline.horns-not-visible');
    expect(effaced.shift.uncertaintyMm).toBeGreaterThan(2 * clear.shift.uncertaintyMm);
  });

  it('needs review if metal obscures the septum', () => {
    const { quality } = measure(([x, y, z], hu) => (Math.hypot(x, y - 9, z - 10) < 8 ? 3000 : hu));
    expect(getCodes(quality.reasons)).toContain('midline.septum-artefact');
  });
});

describeWith(['real scans'], 'an emergency CT', () => {
  const midlines = new Map();
  const measurePatient = (name) =>
    midlines.getOrInsertComputed(name, async () =>
      measureScanMidline(await readScan(realScan(`lesions/${name}`))),
    );

  it.each([
    ['a subdural haematoma and slit ventricles', 'ct-7860208e.nii.gz'],
    ['two drains and metal', 'ct-5910d129.nii.gz'],
    ['a falx 4° from the mirror plane', 'ct-30d19531.nii.gz'],
    ['a craniectomy', 'ct-b972b07f.nii.gz'],
  ])('with %s is within 2 mm of its reference', async (_, name) => {
    const { shiftRightMm } = readPatients().find(({ scan }) => scan === name);
    const { shift } = await measurePatient(name);
    expect(Math.abs(getSignedShiftMm(shift) - shiftRightMm)).toBeLessThan(2);
  });

  it('with a large shift is ok', async () => {
    expect((await measurePatient('ct-30d19531.nii.gz')).quality.verdict).toBe('ok');
  });

  describe('with blood in the ventricles', () => {
    let scan, detected;
    beforeAll(async () => {
      scan = await readScan(realScan('ct/haemorrhage'));
      detected = await measureScanMidline(scan);
    });

    it('is measured at the septum beside the clot', () => {
      expect(getSignedShiftMm(detected.shift)).toBeLessThan(-5.5);
      expect(getSignedShiftMm(detected.shift)).toBeGreaterThan(-8.5);
    });

    it('gives the same shift from a plane that is 2° off', async () => {
      for (const plane of perturbPlane(detected.plane)) {
        const { shift } = await measureScanMidline(scan, {
          plane,
          quality: { verdict: 'ok', reasons: [] },
        });
        expect(Math.abs(getSignedShiftMm(shift) - getSignedShiftMm(detected.shift))).toBeLessThan(
          0.5,
        );
      }
    });

    it('gives the opposite shift when it is mirrored', () => {
      const { shift } = detectMidline(mirrorVolume(scan.volume));
      expect(Math.abs(getSignedShiftMm(shift) + getSignedShiftMm(detected.shift))).toBeLessThan(
        0.5,
      );
    });
  });
});
