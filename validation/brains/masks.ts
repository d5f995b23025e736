import type { BrainMethod, BrainOptions } from '@shared/results/brain-result';
import { measureBackgroundNoise } from '../../src-main/core/brain/classic';
import { getPialLevel } from '../../src-main/core/brain/cortex';
import { extractBrain, type BrainExtraction } from '../../src-main/core/brain/extract';
import { mean, standardDeviation } from '../../src-main/core/statistics';
import { listMaskIndices, createMask, convertVoxelsToMl } from '../../src-main/core/volume/masks';
import { resample } from '../../src-main/core/resample/resample';
import { thresholdImage, toImage, type Mask } from '../../src-main/core/volume/volume';
import {
  withBiasField,
  applyDegradations,
  withCrop,
  withNoise,
  withPose,
  withThickSlices,
  type Degradation,
} from '../heads/degrade';
import { isHeldOut } from '../heads/split';
import type { Section } from '../section';
import {
  computeDice,
  surveyVolume,
  computeFindings,
  readIxiBrainMask,
  sampleWhiteMatterSeeds,
  type SurveyedHead,
} from './surveyed-heads';

export interface Subject extends SurveyedHead {
  readonly name: string;
}

const SEED_COUNT = 20;

export const extractSurveyedBrain = (
  { scan, survey }: SurveyedHead,
  options?: BrainOptions,
): BrainExtraction => extractBrain(scan.volume, survey, options);

/** The volume in the reference and outside the mask, counting only voxels as bright as cortex. */
function measureMissedTissueMl(
  { survey }: SurveyedHead,
  { workingMask }: BrainExtraction,
  reference: Mask,
): number {
  const { image } = survey;
  const expected = resample(reference, image, { interpolation: 'nearest', outside: 0 }).data;
  const level = getPialLevel(survey);
  const missed = createMask(
    image,
    (i) => expected[i] > workingMask.data[i] && image.data[i] > level,
  );
  return convertVoxelsToMl(image, listMaskIndices(missed).length);
}

async function measureAccuracy(
  heads: readonly Subject[],
  getOptions: (head: SurveyedHead) => BrainOptions,
): Promise<string[]> {
  const references = await Promise.all(heads.map(({ name }) => readIxiBrainMask(name)));
  const found = heads.map((head) => extractSurveyedBrain(head, getOptions(head)));
  const scores = found.map(({ mask }, n) => computeDice(mask, references[n]));
  const missed = found.map((one, n) => measureMissedTissueMl(heads[n], one, references[n]));
  return [
    mean(scores).toFixed(3),
    Math.min(...scores).toFixed(3),
    `${mean(missed).toFixed(1)} ± ${standardDeviation(missed).toFixed(1)}`,
    `${found.filter(({ quality }) => quality.verdict === 'ok').length} of ${heads.length}`,
  ];
}

export async function createAccuracySection(heads: readonly Subject[]): Promise<Section> {
  const methods: Record<string, (head: SurveyedHead) => BrainOptions> = {
    '`auto`': () => ({}),
    '`classic`': () => ({ method: 'classic' }),
    '`classic`, σ from the air alone': ({ scan }) => ({
      method: 'classic',
      noise: measureBackgroundNoise(toImage(scan.volume)),
    }),
  };
  const rows = [];
  for (const [method, getOptions] of Object.entries(methods)) {
    rows.push([
      method,
      ...(await measureAccuracy(
        heads.filter(({ name }) => isHeldOut(name)),
        getOptions,
      )),
    ]);
  }
  const tuned = await measureAccuracy(
    heads.filter(({ name }) => !isHeldOut(name)),
    () => ({}),
  );
  return {
    title: 'The brain mask',
    method:
      'The four held-out IXI T1 heads at 2 mm, against masks made from automatic DLMUSE labels. ' +
      'The constants for T1 are older than the split, and were chosen with all eight in view. ' +
      'Tissue missed is what the reference holds and the mask does not, where the signal is as bright as cortex. ' +
      'The paper counted missed brain by eye on other scans, so its figure is only a guide.',
    columns: ['Method', 'Mean Dice', 'Worst Dice', 'Tissue missed, mL', 'Verdict `ok`'],
    rows: [
      ...rows,
      ['`auto`, on the other four', ...tuned],
      ['The paper', '', '', '2.87 ± 0.44', ''],
    ],
  };
}

/** The number of seeds that give exactly the mask of the automatic seed. */
export function countAgreeingSeeds(head: SurveyedHead, method: BrainMethod): number {
  const { data } = extractSurveyedBrain(head, { method }).mask;
  return sampleWhiteMatterSeeds(head.survey, SEED_COUNT).filter(
    (seed) => Buffer.compare(extractSurveyedBrain(head, { method, seed }).mask.data, data) === 0,
  ).length;
}

export const createSeedSection = (heads: readonly Subject[]): Section => ({
  title: 'Independence of the seed',
  method:
    `${SEED_COUNT} random seeds in the cerebral white matter of each head. ` +
    "The table counts those whose mask equals the automatic seed's in every voxel.",
  columns: ['Head', '`auto`', '`classic`', 'The paper'],
  rows: heads.map((head) => [
    head.name,
    countAgreeingSeeds(head, 'auto'),
    countAgreeingSeeds(head, 'classic'),
    SEED_COUNT,
  ]),
});

/** Geometric changes, which also apply to the reference mask, and then changes of signal. */
const DEGRADATIONS: Record<string, [Degradation[], Degradation[]]> = {
  'Yaw 25°, roll −20°, pitch 20°': [[withPose({ yawDeg: 25, rollDeg: -20, pitchDeg: 20 })], []],
  'Noise at 20% of white matter': [[], [withNoise(0.2)]],
  'Bias field of 60%': [[], [withBiasField(0.6)]],
  'Axial slices of 5 mm': [[withThickSlices(5)], []],
  'An 80 mm slab': [[withCrop(2, -30, 50)], []],
};

export async function createDegradationSection(heads: readonly Subject[]): Promise<Section> {
  const rows = [];
  for (const [title, [geometry, signal]] of Object.entries(DEGRADATIONS)) {
    const [scores, verdicts]: [number[], string[]] = [[], []];
    let findings = 0;
    for (const { name, scan, sides } of heads) {
      const { plane } = sides;
      const head = applyDegradations({ volume: toImage(scan.volume), plane }, [
        ...geometry,
        ...signal,
      ]);
      const reference = applyDegradations(
        { volume: toImage(await readIxiBrainMask(name)), plane },
        geometry,
      );
      const examined = await surveyVolume(head.volume);
      const { mask, quality } = extractSurveyedBrain(examined);
      scores.push(computeDice(mask, thresholdImage(reference.volume, 0.5)));
      verdicts.push(quality.verdict);
      findings += (await computeFindings(examined)).length;
    }
    rows.push([title, Math.min(...scores).toFixed(3), [...new Set(verdicts)].join(', '), findings]);
  }
  return {
    title: 'The brain in poor scans',
    method: `${heads.map(({ name }) => name).join(' and ')}, changed in the voxels and taken through every step again. Both are healthy, so any finding is false.`,
    columns: ['Change', 'Worst Dice', "The mask's verdict", 'Findings'],
    rows,
  };
}
