// The accuracy of visit registration, the detection of mismatches, and the repeatability of the
// pitch.
import { hasCode } from '@shared/diagnostics/diagnostic';
import type { Match } from '@shared/results/comparison';
import { transformPoint, invertAffine, type Pose } from '@shared/geometry/affine';
import { matchVisits } from '../src-main/core/compare/match-visits';
import { formatPercent } from '@shared/diagnostics/format-percent';
import { createSeededRandom } from '../src-main/core/random';
import { computeMeanGapMm } from '../src-main/core/registration/agreement';
import type { WorldTransform } from '../src-main/core/registration/matcher';
import { toImage, type Image } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { isAvailable, getRealScanPath } from './prerequisites';
import {
  FEET,
  METATARSALS,
  pickOrientedBone,
  createGridAround,
  createRandomPose,
  simulateRescan,
} from './body/poses';
import {
  getScanName,
  loadRealHead,
  readReferencePlanes,
  type KnownHead,
} from './heads/known-heads';
import { createRandomDegradation } from './heads/random-degradation';
import type { Section } from './section';
import {
  FOLLOW_UP_T1,
  computeTransformErrorMm,
  flipLeftRight,
  readPublishedPair,
  simulateSecondVisit,
  simulateTemplateCt,
  loadTemplateHead,
} from './visits/pairs';
import { createPitchSection } from './visits/pitch';

type Heads = Readonly<Record<string, KnownHead>>;
type Pair = readonly [
  name: string,
  baseline: KnownHead,
  followUp: KnownHead,
  truth?: WorldTransform,
];

const SEVERITIES = [0.2, 0.3, 0.4, 0.5, 0.7];
const BONE_POSES = 3;

const readImage = async (name: string): Promise<Image> =>
  toImage((await readScan(getRealScanPath(name))).volume);
const formatMm = (value?: number): string =>
  Number.isFinite(value) ? `${value!.toFixed(2)} mm` : '–';

async function createPublishedSection(): Promise<Section> {
  const { baseline, followUp, transform, probes } = readPublishedPair();
  const [before, flair, t1] = await Promise.all([baseline, followUp, FOLLOW_UP_T1].map(readImage));
  const createRow = (name: string, volume: Image, method: Match['method']): string[] => {
    const match = matchVisits({ volume: before }, { volume }, method);
    const gap = match.transform && computeMeanGapMm(match.transform, transform, probes);
    const { verdict, agreement } = match.quality;
    return [
      name,
      `\`${method}\``,
      formatMm(gap),
      formatMm(match.uncertaintyMm),
      formatPercent(agreement),
      verdict,
    ];
  };
  return {
    title: 'A real follow-up',
    method:
      "One patient of Lesjak et al. 2016, against the baseline FLAIR. The gap is the mean distance from the dataset's " +
      'own registration at eight points in the brain. That registration is affine and belongs to the ' +
      "follow-up FLAIR, so the T1's gap includes any movement between those two scans.",
    columns: ['Follow-up', 'Method', 'Gap', 'Uncertainty', 'Agreement', 'Verdict'],
    rows: [
      createRow('FLAIR', flair, 'auto'),
      createRow('T1', t1, 'auto'),
      createRow('FLAIR', flair, 'axes'),
    ],
  };
}

function createDegradedRow([name, baseline, followUp, truth]: Pair, index: number): string[] {
  const { uniform } = createSeededRandom(index + 1);
  const drawUniform = (limit: number): number => limit * (2 * uniform() - 1);
  const results = SEVERITIES.map((severity, step) => {
    const pose: Pose = {
      yawDeg: drawUniform(30),
      rollDeg: drawUniform(30),
      pitchDeg: drawUniform(30),
      shiftMm: [drawUniform(15), drawUniform(15), drawUniform(15)],
    };
    const [, ...degradations] = createRandomDegradation(
      10 * index + step + 1,
      severity,
    ).degradations;
    const visit = simulateSecondVisit(followUp, pose, degradations, truth);
    const { transform, quality } = matchVisits(baseline, visit);
    return {
      ...quality,
      error: transform
        ? computeTransformErrorMm(transform, visit.truth, baseline.plane.point)
        : NaN,
    };
  });
  const [ok, review, failed] = ['ok', 'review', 'failed'].map((verdict) =>
    results.filter((result) => result.verdict === verdict).map(({ error }) => error),
  );
  return [
    name,
    ...[ok, review].flatMap((errors) => [`${errors.length}`, formatMm(Math.max(...errors))]),
    `${failed.length}`,
  ];
}

const createDegradedSection = (pairs: readonly Pair[]): Section => ({
  title: 'Hard second visits',
  method:
    'The follow-up is turned by up to 30° about each axis and shifted, then given a random mixture of a ' +
    'lesion, thick slices, a cut field of view, bias and noise, from mild to severe. The error is the ' +
    'mean at the corners of an 80 mm cube in the brain. For two real contrasts, the truth is the ' +
    'result on the unchanged pair. The simulated CT is made from the template; no real CT and MR of ' +
    'one person were at hand.',
  columns: ['Pair', '`ok`', 'Worst error', '`review`', 'Worst error', '`failed`'],
  rows: pairs.map(createDegradedRow),
});

function createMismatchSection(pairs: readonly Pair[]): Section {
  const rows = pairs.map(([name, baseline, followUp]) => {
    const { verdict, agreement, reasons } = matchVisits(baseline, followUp).quality;
    return [
      name,
      formatPercent(agreement),
      verdict,
      hasCode(reasons[0], 'compare.mirror-image') ? 'yes' : 'no',
    ];
  });
  return {
    title: 'Scans that do not match',
    method: 'Two people, or one person with left and right swapped in one header.',
    columns: ['Pair', 'Agreement', 'Verdict', 'Called a mirror image'],
    rows,
  };
}

async function createBoneSection(): Promise<Section> {
  const { volume } = await readScan(getRealScanPath(FEET));
  const { mask, frame } = pickOrientedBone(volume, METATARSALS.right);
  const random = createSeededRandom(7);
  const visits = Array.from({ length: BONE_POSES }, () => {
    const pose = createRandomPose(random, frame.centre);
    const followUp = simulateRescan(volume, pose, createGridAround(frame.centre, [130, 130, 130]));
    return {
      truth: invertAffine(pose),
      volume: followUp,
      mask: pickOrientedBone(followUp, transformPoint(pose, METATARSALS.right)).mask,
    };
  });
  const rows = (['axes', 'auto'] as const).map((method) => {
    const matches = visits.map((visit) => matchVisits({ volume, mask }, visit, method));
    const errors = matches.map(({ transform }, i) =>
      transform ? computeTransformErrorMm(transform, visits[i].truth, frame.centre, 30) : Infinity,
    );
    const ok = matches.filter(({ quality }) => quality.verdict === 'ok').length;
    return [
      `\`${method}\``,
      formatMm(Math.max(...errors)),
      `${ok} of ${BONE_POSES}`,
      method === 'axes' ? 'under 1 mm' : '',
    ];
  });
  return {
    title: 'One bone, by its masks',
    method:
      'The Visible Human feet are resampled in poses drawn from all turns, and the right first metatarsal is ' +
      'picked anew in each. The error is the mean at the corners of a 30 mm cube around the bone.',
    columns: ['Method', 'Worst error', '`ok`', 'Body-coordinates paper'],
    rows,
  };
}

const createSwappedPair = (name: string, baseline: KnownHead, followUp: KnownHead): Pair => [
  `${name}, swapped`,
  baseline,
  { ...followUp, volume: flipLeftRight(followUp.volume) },
];

async function createRealPairs(heads: Heads): Promise<{ same: Pair[]; other: Pair[] }> {
  const flair = heads['baseline-flair'];
  const ct = heads['ct-gantry-tilt'];
  const t2 = heads['glioma-t2'];
  const contrasts: Pair[] = [
    ['FLAIR and T1', flair, { ...flair, volume: await readImage(FOLLOW_UP_T1) }],
    ['Glioma, T2 and T1', t2, heads['glioma-t1-contrast']],
  ];
  const people = [
    ['IXI012', 'IXI067'],
    ['IXI252', 'IXI259'],
    ['baseline-flair', 'ct-gantry-tilt'],
  ];
  return {
    same: [
      ...contrasts.map(([name, a, b]): Pair => [name, a, b, matchVisits(a, b).transform]),
      ['CT and itself', ct, ct],
    ],
    other: [
      ...people.map(([a, b]): Pair => [`${a} and ${b}`, heads[a], heads[b]]),
      createSwappedPair(contrasts[0][0], flair, contrasts[0][2]),
      createSwappedPair('CT and itself', ct, ct),
    ],
  };
}

export default async function (): Promise<Section[]> {
  const real = isAvailable(['real scans'], 'follow-up and pitch on real scans');
  const template = await loadTemplateHead();
  const ct = await simulateTemplateCt();
  const heads: Record<string, KnownHead> = {};
  for (const reference of real ? readReferencePlanes() : [])
    heads[getScanName(reference)] = await loadRealHead(reference);
  const { same, other } = real ? await createRealPairs(heads) : { same: [], other: [] };
  return [
    ...(real ? [await createPublishedSection()] : []),
    createDegradedSection([...same, ['T1 and simulated CT', template, ct]]),
    createMismatchSection([...other, createSwappedPair('Template and itself', template, template)]),
    ...(real ? [await createBoneSection()] : []),
    await createPitchSection([['Template', template], ...Object.entries(heads)], real),
  ];
}
