// The plane of a mirrored head: the surface-matching paper's experiments, and harder ones.
import type { Pose } from '@shared/geometry/affine';
import type { PlaneOptions } from '@shared/results/plane-result';
import { findPlane } from '../src-main/core/plane/find-plane';
import { mean } from '../src-main/core/statistics';
import { downsample } from '../src-main/core/volume/downsample';
import { isAvailable } from './prerequisites';
import * as degrade from './heads/degrade';
import {
  measurePlaneError,
  createMirroredHead,
  loadSampleHead,
  type KnownHead,
} from './heads/known-heads';
import { PAPER_POSES, computeMeanAngularErrorDeg } from './heads/paper-poses';
import type { Section } from './section';
import { createRealHeadSection, createSweepSection } from './surface-sweeps';

const POSE_SUBSET = PAPER_POSES.filter((_, i) => [1, 12, 18, 29, 48].includes(i));
/** White matter's grey level in an 8-bit T1, for the paper's noise levels. */
const WHITE_MATTER = 110;

const formatDegrees = (value: number): string => `${value.toFixed(3)}°`;

/** The mean errors of `surface`, `pca` and `auto`. */
function measureMeanErrors(
  heads: readonly KnownHead[],
  options: Partial<PlaneOptions> = {},
): number[] {
  const all = heads.map(({ volume, plane }) => {
    const { surface, pca, interior } = findPlane(volume, options).evidence;
    return [surface, pca, interior].map((evidence) =>
      evidence ? computeMeanAngularErrorDeg(evidence.plane, plane) : NaN,
    );
  });
  return [0, 1, 2].map((method) => mean(all.map((errors) => errors[method])));
}

function createDegradationSection(head: KnownHead): Section {
  const results = Object.entries(degrade.createStandardDegradations(1)).map(
    ([name, degradations]) => {
      const { volume, plane } = degrade.applyDegradations(head, degradations);
      const found = findPlane(volume);
      return { name, verdict: found.quality.verdict, ...measurePlaneError(found.plane, plane) };
    },
  );
  const getMean = (key: 'angleDeg' | 'offsetMm'): number => mean(results.map((r) => r[key]));
  const summary = { angleDeg: getMean('angleDeg'), offsetMm: getMean('offsetMm'), verdict: '' };
  return {
    title: 'Poses and degradations',
    method:
      "The sample's right half and its mirror image make a head whose plane is known exactly. " +
      'Each case resamples its voxels into a 256³ box at 1 mm; those without a pose of their own ' +
      'have the first. The errors are those of `auto`, the offset at the middle of the brain.',
    columns: ['Case', 'Angle', 'Offset', 'Verdict'],
    rows: [...results, { name: '**Mean**', ...summary }].map((r) => [
      r.name,
      formatDegrees(r.angleDeg),
      `${r.offsetMm.toFixed(3)} mm`,
      r.verdict,
    ]),
  };
}

function createPaperSection(fine: KnownHead): Section {
  const applyPoses = (poses: readonly Pose[], voxelMm = 2): KnownHead[] =>
    poses.map((pose) => degrade.withPose(pose, voxelMm)(coarse));
  const coarse = createMirroredHead(fine, 2);
  const all = applyPoses(PAPER_POSES);
  const subset = applyPoses(POSE_SUBSET);
  const fineSubset = POSE_SUBSET.map((pose) => degrade.withPose(pose, 1)(fine));
  const row = (name: string, paper: string, errors: number[]): string[] => [
    name,
    paper,
    ...errors.map(formatDegrees),
  ];
  const resolutions = ['0.397°', '0.948°', '1.744°'].map((paper, halvings) => {
    const resolutionMm = 2 * 2 ** halvings;
    const heads = all.map((head) => ({ ...head, volume: downsample(head.volume, resolutionMm) }));
    return row(
      `49 poses at ${256 / resolutionMm}³`,
      paper,
      measureMeanErrors(heads, { resolutionMm }),
    );
  });
  const slices = ['0.825°', '0.843°', '0.750°', '0.769°', '0.807°'].map((paper, i) =>
    row(
      `Slices of ${2 * i + 1} mm`,
      paper,
      measureMeanErrors(fineSubset.map(degrade.withThickSlices(2 * i + 1))),
    ),
  );
  const noise = ['0.574°', '0.503°', '0.660°', '0.800°', '2.051°', '4.892°'].map((paper, i) =>
    row(
      `Noise σ ${5 * i}`,
      paper,
      measureMeanErrors(subset.map(degrade.withNoise((5 * i) / WHITE_MATTER))),
    ),
  );
  const bias = [20, 40].map((percent) =>
    row(
      `Bias field of ${percent}%`,
      'no effect',
      measureMeanErrors(subset.map(degrade.withBiasField(percent / 100))),
    ),
  );
  const createSingleCaseRow = (
    name: string,
    paper: string,
    pose: Pose,
    degradations: degrade.Degradation[],
  ): string[] =>
    row(
      name,
      paper,
      measureMeanErrors([
        degrade.applyDegradations(fine, [degrade.withPose(pose, 1), ...degradations]),
      ]),
    );
  const cases = [
    createSingleCaseRow('Figure 12: 3 mm, σ 15, bias 20%', '0.500°', { yawDeg: 8, rollDeg: 8 }, [
      degrade.withThickSlices(3),
      degrade.withBiasField(0.2),
      degrade.withNoise(15 / WHITE_MATTER),
    ]),
    createSingleCaseRow('Figure 14: 7 mm, three lesions', '0.594°', { yawDeg: 12, rollDeg: -8 }, [
      degrade.withLesions(),
      degrade.withThickSlices(7),
    ]),
  ];
  return {
    title: "The surface-matching paper's experiments",
    method:
      'The same head. As in the paper, the error is the mean of those in yaw and roll, and the ' +
      '49 poses are ±15° in steps of 5°. Each of its figures shows one pose, and the other rows ' +
      `take five. Noise is Rician, with white matter at ${WHITE_MATTER}. The paper mirrored a ` +
      'real head of its own for the 49 poses, and used a simulated one for the rest.',
    columns: ['Experiment', 'Paper', '`surface`', '`pca`', '`auto`'],
    rows: [...resolutions, ...slices, ...noise, ...bias, ...cases],
  };
}

export default async function (): Promise<Section[]> {
  const head = createMirroredHead(await loadSampleHead(), 1);
  const subset = POSE_SUBSET.map((pose) => degrade.withNoise(0.1)(degrade.withPose(pose)(head)));
  const real = isAvailable(['real scans'], 'surface matching on real heads')
    ? [await createRealHeadSection()]
    : [];
  return [
    createDegradationSection(head),
    createPaperSection(head),
    createSweepSection(subset),
    ...real,
  ];
}
