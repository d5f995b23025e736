// Whether the plane depends on the subject's size.
import { getPlaneAngleDeg } from '@shared/geometry/plane';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { scaleWorld } from '../../src-main/core/plane/subject-size';
import { mean } from '../../src-main/core/statistics';
import { isAvailable, getColin27Path } from '../prerequisites';
import type { Section } from '../section';
import { measurePlaneError, getScanName, loadRealHead, type ReferencePlane } from './known-heads';
import { listClinicalHeads, listLabelledHeads, listSmallSubjects } from './labelled-heads';
import { isHeldOut } from './split';

const FACTORS = [0.06, 0.5, 0.8, 1.2, 10];

/** INIA19. Raters put both of its commissures within 0.2 mm of x = 0. */
const MACAQUE: ReferencePlane = {
  scan: getColin27Path('inia19-t1-brain.nii.gz'),
  normal: [1, 0, 0],
  point: [0, -10, 5],
  source: 'model-labelled',
};

async function createSmallSubjectSection(): Promise<Section> {
  const rows = [];
  const macaque = isAvailable(['colin27'], 'the macaque') ? [MACAQUE] : [];
  for (const reference of [...listSmallSubjects(), ...macaque]) {
    const { plane, quality, subject } = findPlane((await loadRealHead(reference)).volume);
    rows.push([
      getScanName(reference) + (isHeldOut(reference.scan) ? ', held out' : ''),
      `${subject?.widthMm.toFixed(0)} mm`,
      quality.verdict,
      `${measurePlaneError(plane, reference).angleDeg.toFixed(2)}°`,
    ]);
  }
  const method =
    "With default options. The macaque's reference is its template's x = 0. The others are " +
    'model-labelled: Midplane found them on a copy enlarged beforehand, so they catch gross errors only.';
  const columns = ['Scan', 'Measured width', 'Verdict', 'Angle'];
  return { title: 'Children and animals', method, columns, rows };
}

async function createScaledHeaderSection(): Promise<Section> {
  const heads = [...listLabelledHeads(), ...listClinicalHeads()].filter(({ scan }) =>
    isHeldOut(scan),
  );
  const anglesDeg: number[][] = FACTORS.map(() => []);
  for (const reference of heads) {
    const { volume } = await loadRealHead(reference);
    const { plane } = findPlane(volume);
    FACTORS.forEach((factor, i) =>
      anglesDeg[i].push(getPlaneAngleDeg(plane, findPlane(scaleWorld(volume, factor)).plane)),
    );
  }
  const row = (name: string, summarise: (values: number[]) => number): string[] => [
    name,
    ...anglesDeg.map((values) => `${summarise(values).toFixed(2)}°`),
  ];
  return {
    title: 'A scaled header',
    method: `The rotation of the plane when the headers of the ${heads.length} held-out adults are scaled.`,
    columns: ['Factor', ...FACTORS.map(String)],
    rows: [row('Mean', mean), row('Worst', (values) => Math.max(...values))],
  };
}

export const createSizeSections = async (): Promise<Section[]> => [
  await createSmallSubjectSection(),
  await createScaledHeaderSection(),
];
