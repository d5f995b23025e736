// Whether a large lesion can capture the plane.
import { findPlane } from '../src-main/core/plane/find-plane';
import { downsample } from '../src-main/core/volume/downsample';
import { toImage } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { applyDegradations } from './heads/degrade';
import { formatMeanAndWorst, measurePlaneError } from './heads/known-heads';
import { createRandomLesion } from './heads/large-lesion';
import { isHeldOut } from './heads/split';
import type { Cell } from './manual';
import { getRealScanPath, isAvailable } from './prerequisites';
import type { Section } from './section';

const SCANS = {
  T1: 'heads/ixi/IXI067.nii.gz',
  'T1, stripped': 'hemispheres/oasis-1004.nii.gz',
  'T1 with contrast': 'heads/tumour-thick-slices.nrrd',
  T2: 'heads/glioma-t2.nii.gz',
  FLAIR: 'follow-up/follow-up-flair.nii.gz',
  Diffusion: 'lesions/dwi-small.nii.gz',
  CT: 'lesions/ct-58d2ebfa.nii.gz',
  Perfusion: 'lesions/perfusion-cbf.nii.gz',
};
const BRAIN_FRACTIONS = [0.1, 0.2, 1 / 3];
const BRIGHTNESSES = [0.3, 2, 5];
const MAX_GOOD_ERROR_DEG = 3;
/** The method was tuned on lower seeds. */
const FIRST_SEED = 30_000;

interface Outcome {
  readonly angleDeg: number;
  readonly isOk: boolean;
}

async function runLesionCases(scan: string, firstSeed: number): Promise<Outcome[]> {
  const { volume } = await readScan(getRealScanPath(scan));
  const head = { volume: downsample(toImage(volume), 1), plane: findPlane(volume).plane };
  const lesions = BRAIN_FRACTIONS.flatMap((brainFraction) =>
    BRIGHTNESSES.map((brightness) => ({ brainFraction, brightness })),
  );
  return lesions.map(({ brainFraction, brightness }, index) => {
    const { degradations } = createRandomLesion(firstSeed + index, brainFraction, brightness);
    const lesioned = applyDegradations(head, degradations);
    const { plane, quality } = findPlane(lesioned.volume);
    const { angleDeg } = measurePlaneError(plane, lesioned.plane);
    return { angleDeg, isOk: quality.verdict === 'ok' };
  });
}

function createRow(name: string, outcomes: readonly Outcome[]): Cell[] {
  const wrong = outcomes.filter(({ angleDeg }) => angleDeg > MAX_GOOD_ERROR_DEG);
  const countOk = (selected: readonly Outcome[]): number =>
    selected.filter(({ isOk }) => isOk).length;
  const angles = formatMeanAndWorst(
    outcomes.map(({ angleDeg }) => angleDeg),
    '°',
  );
  return [name, outcomes.length, angles, countOk(outcomes), wrong.length, countOk(wrong)];
}

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'large lesions in real heads')) return [];
  const rows: Cell[][] = [];
  const allOutcomes: Outcome[] = [];
  for (const [contrast, scan] of Object.entries(SCANS)) {
    const outcomes = await runLesionCases(scan, FIRST_SEED + allOutcomes.length);
    rows.push(createRow(contrast + (isHeldOut(scan) ? '' : ' (a tuning head)'), outcomes));
    allOutcomes.push(...outcomes);
  }
  const method =
    'One real head of each contrast gets lesions of a tenth, a fifth and a third of a brain, each ' +
    'at 0.3, 2 and 5 times the intensity of tissue. A lesion is a sphere or an ellipsoid that is ' +
    'centred in one hemisphere and clipped to the cranium, and is uniform or keeps its texture. ' +
    'The perfusion map covers part of the brain, so the same volumes fill more of it. ' +
    'Each case has a random pose and slices of 5 mm. The angle is the mean and the worst change ' +
    `from the plane without the lesion. A plane is wrong when it changes by over ${MAX_GOOD_ERROR_DEG}°.`;
  const columns = ['Contrast', 'Cases', 'Angle', '`ok`', 'Wrong', 'Wrong yet `ok`'];
  return [
    { title: 'Large lesions', method, columns, rows: [...rows, createRow('**All**', allOutcomes)] },
  ];
}
