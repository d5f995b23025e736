import { isAvailable } from './prerequisites';
import { createContrastSection } from './brains/contrasts';
import { IXI_NAMES, surveyVolume, readIxiHead, readImage } from './brains/surveyed-heads';
import {
  createAccuracySection,
  createDegradationSection,
  createSeedSection,
  type Subject,
} from './brains/masks';
import { SAMPLE } from './heads/known-heads';
import { isHeldOut } from './heads/split';
import type { Section } from './section';

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'the brain experiments on real heads')) {
    const sample = [{ name: 'the sample', ...(await surveyVolume(await readImage(SAMPLE))) }];
    return [createSeedSection(sample)];
  }
  const heads: Subject[] = [];
  for (const name of IXI_NAMES)
    heads.push({ name, ...(await surveyVolume(await readIxiHead(name))) });
  const heldOut = heads.filter(({ name }) => isHeldOut(name));
  return [
    await createAccuracySection(heads),
    await createContrastSection(heldOut.slice(0, 2)),
    createSeedSection(heldOut.slice(-1)),
    await createDegradationSection([heads[0], heads[5]]),
  ];
}
