import { expect, it } from 'vitest';
import { distance } from '@shared/geometry/vector';
import { readScan } from '../../src-main/io/scans/read-scan';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { computeOutlineDice, outlineFindings } from '../../validation/asymmetry/outline-findings';
import { measurePatient } from '../../validation/asymmetry/patients';
import {
  LESION_SITES,
  plantLesion,
  readImage,
  readIxiHead,
  surveyVolume,
} from '../../validation/brains/surveyed-heads';
import { describeWith, realScan } from '../support/real-data';

describeWith(['real scans'], 'the findings of real scans', () => {
  it.each([
    ['heads/stroke-t2', 0.75, { side: 'left', appearance: 'brighter', region: 'parietal lobe' }],
    ['lesions/flair-0001', 0.83, { side: 'right', region: 'temporal lobe' }],
    ['lesions/ct-2a42d0a0', 0.6, { side: 'right', pattern: 'extra-axial', appearance: 'darker' }],
    ['lesions/ct-b972b07f', 0.4, { side: 'left', pattern: 'hyperdense' }],
    ['lesions/perfusion-cbf', 0.65, { side: 'right', appearance: 'darker' }],
    ['lesions/perfusion-tmax', 0.65, { side: 'right', appearance: 'brighter' }],
  ])(
    'outline %s with a Dice overlap above %d, and are certain of no other side',
    async (name, minDice, expected) => {
      const {
        result: { findings },
        outlines,
        lesion,
      } = await measurePatient(name);
      expect(findings[0]).toMatchObject({ ...expected, sideCertain: true });
      expect(
        findings.filter(({ side, sideCertain }) => sideCertain && side !== expected.side),
      ).toEqual([]);
      expect(computeOutlineDice(outlines, lesion)).toBeGreaterThan(minDice);
    },
  );

  it('begin in a right frontal glioma', async () => {
    const head = await surveyVolume(await readImage(realScan('heads/glioma-t2.nii.gz')));
    const [first] = outlineFindings(head, head.scan.volume).findings;
    // The position is model-labelled.
    expect(distance(first.centre, [32, 51, 41])).toBeLessThan(12);
    expect(first.side).toBe('right');
  });

  it('are only the dark left occipital area in a CT without blood', async () => {
    const scan = await readScan(realScan('heads/ct-gantry-tilt'));
    const { result } = await measureAsymmetry(scan, await detectPlane(scan));
    expect(result.findings).toMatchObject([
      {
        side: 'left',
        appearance: 'darker',
        differenceHu: expect.closeTo(-14, -1),
        region: expect.stringMatching(/lobe|white matter/),
      },
    ]);
  });

  it('name the side of a faint deep lesion where the centre of the scan is bright', async () => {
    const head = await surveyVolume(await readIxiHead('IXI252'));
    const { volume } = plantLesion(head, {
      site: LESION_SITES.putamen,
      side: 'left',
      diameterMm: 20,
      signal: 0.7,
    });
    expect(outlineFindings(head, volume).findings).toMatchObject([{ side: 'left' }]);
  });
});
