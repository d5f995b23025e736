import { createFunctionalSection } from './asymmetry/functional';
import { createPatientSections } from './asymmetry/patients';
import { createChronicInfarctSection, createSphereSection } from './asymmetry/planted';
import type { Subject } from './brains/masks';
import { IXI_NAMES, readImage, readIxiHead, surveyVolume } from './brains/surveyed-heads';
import { SAMPLE } from './heads/known-heads';
import { isHeldOut } from './heads/split';
import { getRealScanPath, isAvailable } from './prerequisites';
import type { Section } from './section';

const OASIS_NAMES = [1001, 1004, 1007, 1010, 1013, 1014, 1017, 1036, 1107, 1116, 1125].map(
  (id) => `oasis-${id}`,
);

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'the asymmetry experiments on real heads')) {
    const sample = [await surveyVolume(await readImage(SAMPLE))];
    return [createSphereSection(sample), createChronicInfarctSection(sample)];
  }
  const heads: Subject[] = [];
  for (const name of IXI_NAMES)
    heads.push({ name, ...(await surveyVolume(await readIxiHead(name))) });
  const heldOut = heads.filter(({ name }) => isHeldOut(name));
  for (const name of OASIS_NAMES)
    heads.push({
      name,
      ...(await surveyVolume(await readImage(getRealScanPath(`hemispheres/${name}.nii.gz`)))),
    });
  return [
    ...(await createPatientSections()),
    createSphereSection(heldOut, heads),
    createChronicInfarctSection(heldOut),
    await createFunctionalSection(heldOut),
  ];
}
