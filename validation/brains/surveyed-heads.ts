// Heads with their plane and survey, for experiments and tests.
import type { Finding } from '@shared/results/asymmetry-result';
import { transformPoint, invertAffine, type Point } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance, type Vec3 } from '@shared/geometry/vector';
import { MIN_WHITE_MATTER_T1 } from '../../src-main/core/brain/atlas';
import { listVoxelsNear } from '../../src-main/core/brain/seed';
import type { HeadSurvey } from '../../src-main/core/brain/survey';
import { createSeededRandom } from '../../src-main/core/random';
import { createMask } from '../../src-main/core/volume/masks';
import { erode } from '../../src-main/core/volume/morphology';
import { createSampler } from '../../src-main/core/volume/sampler';
import {
  thresholdImage,
  toImage,
  type Image,
  type Mask,
  type Volume,
} from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import type { Scan } from '../../src-main/io/scans/scan';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { surveyScan } from '../../src-main/workflows/brain/survey-scan';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { getRealScanPath } from '../prerequisites';

export const IXI_NAMES = ['012', '067', '094', '162', '252', '259', '329', '387'].map(
  (n) => `IXI${n}`,
);

export interface SurveyedHead {
  readonly scan: Scan;
  readonly sides: AlignmentResult;
  readonly survey: HeadSurvey;
}

export const readImage = async (file: string): Promise<Image> =>
  toImage((await readScan(file)).volume);

export const readIxiHead = (name: string): Promise<Image> =>
  readImage(getRealScanPath(`heads/ixi/${name}.nii.gz`));

export const readIxiBrainMask = async (name: string): Promise<Mask> =>
  thresholdImage(await readIxiHead(`${name}_brain-mask`), 0.5);

export const wrapAsScan = (volume: Volume): Scan => ({
  path: 'head.nii',
  format: 'nifti',
  volume,
  orientationKnown: true,
  warnings: [],
});

export async function surveyVolume(volume: Volume): Promise<SurveyedHead> {
  const scan = wrapAsScan(volume);
  const sides = await detectPlane(scan);
  return { scan, sides, survey: await surveyScan(scan, sides) };
}

/** Of the head, or of another `volume` in the same place. */
export async function computeFindings(
  { scan, sides, survey: { placed } }: SurveyedHead,
  volume = scan.volume,
): Promise<readonly Finding[]> {
  return (await measureAsymmetry(wrapAsScan(volume), sides, { placed })).result.findings;
}

export function computeDice({ data: a }: Mask, { data: b }: Mask): number {
  let [intersectionCount, sum] = [0, 0];
  for (let i = 0; i < a.length; i++) {
    intersectionCount += a[i] & b[i];
    sum += a[i] + b[i];
  }
  return (2 * intersectionCount) / sum;
}

/** Random points well inside the cerebral white matter. */
export function sampleWhiteMatterSeeds(survey: HeadSurvey, count: number): Point<'world'>[] {
  const { image, t1, depthMm, placed } = survey;
  const templateFromVoxel = (i: number): Vec3 =>
    transformPoint(
      invertAffine(placed.worldFromTemplate),
      transformPoint(image.affine, unravelIndex(image, i)),
    );
  const white = erode(
    createMask(image, (i) => Math.abs(image.data[i] - 1) < 0.08),
    2,
  ).data;
  const { uniform } = createSeededRandom(6);
  const seeds: Point<'world'>[] = [];
  while (seeds.length < count) {
    const i = Math.floor(uniform() * white.length);
    if (!white[i] || t1[i] < MIN_WHITE_MATTER_T1 || depthMm[i] < 8) continue;
    if (templateFromVoxel(i)[2] > -10)
      seeds.push(transformPoint(image.affine, unravelIndex(image, i)));
  }
  return seeds;
}

/** Positions in the right half of the template. */
export const LESION_SITES = {
  frontal: [26, 28, 18],
  parietal: [30, -45, 35],
  temporal: [48, -25, -10],
  occipital: [25, -78, 10],
  putamen: [25, 0, 2],
  cerebellum: [26, -60, -35],
  'under the cortex': [48, -10, 38],
  'beside the midline': [13, 30, 30],
} as const satisfies Record<string, Vec3>;

export interface PlantedLesion {
  readonly site: Vec3;
  readonly side: 'left' | 'right';
  readonly diameterMm: number;
  /** As a fraction of white matter's signal. */
  readonly signal: number;
}

/** The head with a sphere of uniform signal in it. */
export function plantLesion(
  { scan, survey }: SurveyedHead,
  { site: [x, y, z], side, diameterMm, signal }: PlantedLesion,
): { volume: Image; holds: (point: Point<'world'>) => boolean } {
  const centre = transformPoint(survey.placed.worldFromTemplate, [side === 'right' ? x : -x, y, z]);
  const volume = toImage(scan.volume);
  const gain = getLocalGain(volume, survey, centre);
  for (const i of listVoxelsNear(volume, centre, diameterMm / 2)) volume.data[i] = signal * gain;
  return { volume, holds: (point) => distance(point, centre) < diameterMm / 2 };
}

/** White matter's signal at a point, with the scan's own bias field. */
const getLocalGain = (volume: Image, survey: HeadSurvey, point: Point<'world'>): number =>
  createSampler(volume)(point) / createSampler(survey.image)(point);
