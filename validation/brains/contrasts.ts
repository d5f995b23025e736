import { invertAffine } from '@shared/geometry/affine';
import { mean } from '../../src-main/core/statistics';
import { createFieldOfViewMask, createMask } from '../../src-main/core/volume/masks';
import { resample } from '../../src-main/core/resample/resample';
import { readScan } from '../../src-main/io/scans/read-scan';
import { matchScans } from '../../src-main/workflows/compare/compare-scans';
import { getRealScanPath } from '../prerequisites';
import { isHeldOut } from '../heads/split';
import type { Section } from '../section';
import { segmentBrainByThreshold } from './ct-recipe';
import { computeDice, surveyVolume, readIxiBrainMask, type SurveyedHead } from './surveyed-heads';
import { extractSurveyedBrain, type Subject } from './masks';
import { simulateEnhancement, simulateFlair, simulateT2 } from './simulated';

type Row = [scan: string, heldOut: string, dice: string, verdict: string];

const CTS = [
  'ct/neck-222.nii.gz',
  'ct/neck-311.nii.gz',
  'ct/neck-3.nii.gz',
  'ct/haemorrhage',
  'heads/ct-gantry-tilt',
];
const VISITS = [
  [
    'FLAIR, multiple sclerosis',
    'follow-up/follow-up-flair.nii.gz',
    'follow-up/follow-up-t1.nii.gz',
  ],
  ['T2, glioma; its T1 has contrast', 'heads/glioma-t2.nii.gz', 'heads/glioma-t1-contrast.nii.gz'],
  ['T2, stroke, stripped', 'studies/stroke/T2.nii.gz', 'studies/stroke/T1.nii.gz'],
  ['FLAIR, stroke, stripped', 'studies/stroke/FLAIR.nii.gz', 'studies/stroke/T1.nii.gz'],
];
const SIMULATIONS = {
  T2: simulateT2,
  FLAIR: simulateFlair,
  'T1 with contrast': simulateEnhancement,
};

const surveyRealScan = async (name: string): Promise<SurveyedHead> =>
  surveyVolume((await readScan(getRealScanPath(name))).volume);
const formatHeldOut = (name: string): string => (isHeldOut(name) ? 'yes' : 'no');

async function createCtRow(name: string): Promise<Row> {
  const head = await surveyRealScan(name);
  const { mask, quality } = extractSurveyedBrain(head);
  const score = computeDice(mask, segmentBrainByThreshold(head.scan.volume));
  return [
    `CT, ${name.replace(/.*\/|\..*/g, '')}`,
    formatHeldOut(name),
    score.toFixed(3),
    quality.verdict,
  ];
}

async function createVisitRow([title, name, t1Name]: string[]): Promise<Row> {
  const head = await surveyRealScan(name);
  const t1 = await surveyRealScan(t1Name);
  const { transform } = await matchScans({ baseline: head.scan, followUp: t1.scan });
  const { mask, quality } = extractSurveyedBrain(head);
  const sourceFromTarget = invertAffine(transform!);
  const expected = resample(extractSurveyedBrain(t1).mask, mask, {
    sourceFromTarget,
    interpolation: 'nearest',
    outside: 0,
  });
  const inT1 = createFieldOfViewMask(t1.scan.volume, mask, sourceFromTarget).data;
  const score = computeDice(
    createMask(mask, (i) => !!(mask.data[i] & inT1[i])),
    expected,
  );
  return [title, formatHeldOut(name), score.toFixed(3), quality.verdict];
}

async function createSimulatedRow(
  heads: readonly Subject[],
  kind: keyof typeof SIMULATIONS,
): Promise<Row> {
  const [scores, verdicts]: [number[], Set<string>] = [[], new Set()];
  for (const head of heads) {
    const brain = await readIxiBrainMask(head.name);
    const { mask, quality } = extractSurveyedBrain(
      await surveyVolume(SIMULATIONS[kind](head, brain)),
    );
    scores.push(computeDice(mask, brain));
    verdicts.add(quality.verdict);
  }
  return [
    `Simulated ${kind}, mean of ${heads.length}`,
    'yes',
    mean(scores).toFixed(3),
    [...verdicts].join(', '),
  ];
}

export async function createContrastSection(heads: readonly Subject[]): Promise<Section> {
  const rows: Row[] = [];
  for (const name of CTS) rows.push(await createCtRow(name));
  for (const visit of VISITS) rows.push(await createVisitRow(visit));
  for (const kind of ['T2', 'FLAIR', 'T1 with contrast'] as const)
    rows.push(await createSimulatedRow(heads, kind));
  return {
    title: 'The brain in other contrasts',
    method:
      'CT is compared with a recipe that uses no template: 0 to 100 HU after 1 mm of smoothing, parted from the neck, with holes filled. ' +
      "Real MR is compared with Midplane's own mask of the same visit's T1, after registration; no real T2 is held out. " +
      "The simulated scans are IXI heads with the brain's tissues given new values, against their DLMUSE masks. " +
      'In neck-222 the recipe leaves out the deep brain, which reads below 0 HU there; the mask holds it, and all but 4 mL of the recipe. ' +
      'Each `review` is for thick slices or a brain partly out of view.',
    columns: ['Scan', 'Held out', 'Dice', 'Verdict'],
    rows,
  };
}
