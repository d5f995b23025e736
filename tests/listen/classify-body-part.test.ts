import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createAffine } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { isFeatureless, containsSkull } from '../../src-main/core/volume/head-detection';
import type { Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { classifyBodyPart } from '../../src-main/workflows/listener/classify-body-part';
import { MAX_MISSING_BRAIN_FRACTION } from '../../src-main/workflows/listener/classify-series';
import { createTemporaryDirectory } from '../support/command';
import { describeWith, realScan } from '../support/real-data';
import { createScannerFiles } from './listener-fixture';

/** A sphere of 80 mm radius, whose values depend on the distance from its centre. */
function createSphere(valueAt: (radiusMm: number, index: number) => number, outside = 0): Volume {
  const shape = [32, 32, 32] as const;
  const data = Int16Array.from({ length: 32 ** 3 }, (_, i) => {
    const radiusMm = 6 * Math.hypot(...unravelIndex({ shape }, i).map((index) => index - 15.5));
    return radiusMm < 80 ? valueAt(radiusMm, i) : outside;
  });
  return { shape, data, affine: createAffine([6, 0, 0], [0, 6, 0], [0, 0, 6], [0, 0, 0]) };
}

async function classifyVolume(volume: Volume, tags: object) {
  const getPath = createTemporaryDirectory();
  mkdirSync(getPath('in'));
  createScannerFiles(volume, tags).forEach((file, k) =>
    writeFileSync(getPath('in', `${k}.dcm`), file),
  );
  return (await classifyBodyPart(await readScan(getPath('in')))).bodyPart;
}

it(
  'classifies a scan as another body part only on positive evidence',
  { timeout: 60_000 },
  async () => {
    const layered = createSphere((radiusMm) => (radiusMm < 40 ? 600 : 900));
    expect(await classifyVolume(layered, {})).toBe('uncertain');
    expect(await classifyVolume(layered, { BodyPartExamined: 'KNEE' })).toBe('other');
    expect(
      await classifyVolume(layered, { BodyPartExamined: 'CSPINE', ProtocolName: 'Brain' }),
    ).toBe('uncertain');
    expect(isFeatureless(createSphere((_, i) => 100 + ((i * 7919) % 11)))).toBe(true);

    const ct = { Modality: 'CT', RescaleIntercept: -1000, RescaleSlope: 1 };
    expect(
      await classifyVolume(
        createSphere(() => 1000),
        ct,
      ),
    ).toBe('other');
    const skull = createSphere((radiusMm) => (radiusMm < 70 ? 1030 : 1900));
    const slab = {
      ...skull,
      shape: [32, 32, 3] as const,
      data: skull.data.slice(15 * 1024, 18 * 1024),
    };
    expect(await classifyVolume(slab, { ...ct, BodyPartExamined: 'CHEST' })).toBe('uncertain');
  },
);

const NECK = 'ct/neck-133.nii.gz';
const FEET = 'bones/feet-ct.nii.gz';

describeWith(['real scans'], 'real CT', () => {
  it('finds the skull of a head that is cut off, and none in feet', async () => {
    expect(containsSkull((await readScan(realScan(NECK))).volume)).toBe(true);
    expect(containsSkull((await readScan(realScan(FEET))).volume)).toBe(false);
  });
});

describeWith(['real scans'], 'slice coverage of real CT', () => {
  async function findCutEnds(name: string, firstSlice = 0, endSlice = Infinity) {
    const scan = await readScan(realScan(name));
    const [columnCount, rowCount, sliceCount] = scan.volume.shape;
    const end = Math.min(endSlice, sliceCount);
    const volume = {
      ...scan.volume,
      shape: [columnCount, rowCount, end - firstSlice],
      data: scan.volume.data.slice(
        firstSlice * columnCount * rowCount,
        end * columnCount * rowCount,
      ),
      affine: scan.volume.affine.map(([x, y, z, offset]) => [x, y, z, offset + firstSlice * z]),
    };
    const { coverage } = await classifyBodyPart({ ...scan, volume } as never);
    return coverage!.missingBrainFractions.map((fraction) => fraction > MAX_MISSING_BRAIN_FRACTION);
  }

  it.each(['ct/haemorrhage', 'lesions/ct-7860208e.nii.gz'])('finds %s whole', async (name) => {
    expect(await findCutEnds(name)).toEqual([false, false]);
  });

  it('finds the end at which a brain is cut off', { timeout: 120_000 }, async () => {
    expect(await findCutEnds('ct/haemorrhage', 7)).toEqual([true, false]);
    expect(await findCutEnds('ct/haemorrhage', 0, 28)).toEqual([false, true]);
  });
});
