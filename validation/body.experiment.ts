import {
  transformPoint,
  composeAffines,
  createAffine,
  invertAffine,
} from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance, vec3, type Vec3 } from '@shared/geometry/vector';
import type { InterpolationMethod } from '../src-main/core/resample/select-method';
import { createMask } from '../src-main/core/volume/masks';
import { fitMirrorImage } from '../src-main/core/body/mirror/mirror';
import {
  computeBodyBounds,
  measureOrgan,
  type OrientedOrgan,
} from '../src-main/core/body/oriented-organ';
import { getVertex } from '../src-main/core/mesh/measure';
import { createSeededRandom } from '../src-main/core/random';
import { mean } from '../src-main/core/statistics';
import type { Volume } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { isAvailable, getRealScanPath } from './prerequisites';
import {
  TOES,
  createEllipsoidMask,
  computeEllipsoidArea,
  computeEllipsoidVolume,
  createToesCt,
} from './body/phantoms';
import {
  FEET,
  METATARSALS,
  pickOrientedBone,
  createGridAround,
  orientMask,
  createRandomPose,
  measureRepeatability,
  simulateRescan,
} from './body/poses';
import type { Cell } from './manual';
import type { Experiment, Section } from './section';

interface Bone {
  readonly name: string;
  readonly scan: Volume;
  readonly seed: Vec3;
  readonly organ: OrientedOrgan;
}

interface Condition {
  readonly name: string;
  readonly poses: number;
  readonly spacing?: Vec3;
  readonly interpolation?: InterpolationMethod;
  readonly noiseHu?: number;
}

const CONDITIONS: readonly Condition[] = [
  { name: '1 mm voxels', poses: 20 },
  { name: 'Blurred by linear interpolation', poses: 6, interpolation: 'linear' },
  { name: 'Noise of 40 HU', poses: 6, noiseHu: 40 },
  { name: '0.7 mm voxels', poses: 3, spacing: [0.7, 0.7, 0.7] },
  { name: '2 mm slices', poses: 6, spacing: [0.8, 0.8, 2] },
];

const createBone = (name: string, scan: Volume, seed: Vec3): Bone => ({
  name,
  scan,
  seed,
  organ: pickOrientedBone(scan, seed),
});
const computeErrorPercent = (value: number, truth: number): number =>
  100 * Math.abs(value / truth - 1);
const formatMax = (values: number[]): string => Math.max(...values).toFixed(2);

function measureRepeatedPoses({ name, scan, seed, organ }: Bone, condition: Condition): Cell[] {
  const random = createSeededRandom(7);
  const trials = Array.from({ length: condition.poses }, () => {
    const pose = createRandomPose(random, seed);
    const grid = createGridAround(seed, [100, 100, 100], condition.spacing);
    const rescan = simulateRescan(scan, pose, grid, condition.interpolation);
    const { noiseHu } = condition;
    if (noiseHu)
      rescan.data.forEach((value, i) => (rescan.data[i] = value + noiseHu * random.normal()));
    const posed = pickOrientedBone(rescan, transformPoint(pose, seed));
    return { ...measureRepeatability(organ, pose, posed), ...measureOrgan(posed) };
  });
  const errors = trials.map(({ errorMm }) => errorMm);
  const { volumeMm3 } = measureOrgan(organ);
  return [
    name,
    condition.name,
    `${trials.filter(({ sameSigns }) => sameSigns).length} of ${trials.length}`,
    'under 1',
    mean(errors).toFixed(2),
    formatMax(errors),
    formatMax(trials.map((trial) => computeErrorPercent(trial.volumeMm3, volumeMm3))),
    trials.filter(({ quality }) => quality.verdict !== 'ok').length,
  ];
}

const createPositioningSection = (phantom: Bone, real: readonly Bone[]): Section => ({
  title: 'Repeated positioning',
  method:
    'The whole CT is resampled to poses drawn evenly from all rotations, and the bone is picked afresh in each with one click and no reference. ' +
    "The target registration error is the mean distance between a surface point's body coordinates in the two scans. " +
    'The paper scanned one foot twice, outlined the bone by hand and set the signs by eye. Resampling leaves out what changes between real visits.',
  columns: [
    'Bone',
    'Scan',
    'Same signs',
    'Paper (mm)',
    'Mean error (mm)',
    'Worst error (mm)',
    'Worst volume change (%)',
    'Flagged',
  ],
  rows: [
    measureRepeatedPoses(phantom, { ...CONDITIONS[0], poses: 6 }),
    ...real.flatMap((bone) => CONDITIONS.map((condition) => measureRepeatedPoses(bone, condition))),
  ],
});

const createSizeSection = (real: readonly Bone[]): Section => ({
  title: 'The first metatarsal',
  method:
    "The Visible Human's bones, each from one click, beside the range of the paper's six young men. " +
    'These have spurs at their heads, and no outline by hand exists to compare with.',
  columns: ['Bone', 'Volume (mm³)', 'Area (mm²)'],
  rows: [
    ['Paper', '12359 to 18134', '3674 to 4591'],
    ...real.map(({ name, organ }) => {
      const { volumeMm3, areaMm2 } = measureOrgan(organ);
      return [name, volumeMm3.toFixed(0), areaMm2.toFixed(0)];
    }),
  ],
});

function createEllipsoidSection(): Section {
  const random = createSeededRandom(3);
  const cases: [radii: Vec3, spacing: Vec3][] = [
    [
      [30, 18, 12],
      [1, 1, 1],
    ],
    [
      [12, 8, 5],
      [0.5, 0.5, 0.5],
    ],
    [
      [12, 8, 5],
      [1, 1, 1],
    ],
    [
      [30, 18, 12],
      [0.7, 0.7, 2],
    ],
    [
      [60, 40, 30],
      [1, 1, 5],
    ],
  ];
  const rows = cases.map(([radii, spacing]) => {
    const grid = createGridAround(
      [0, 0, 0],
      vec3(() => 2 * radii[0] + 20),
      spacing,
    );
    const measured = [0, 1, 2, 3].map(() =>
      measureOrgan(
        orientMask(createEllipsoidMask(grid, radii, createRandomPose(random, [0, 0, 0]))),
      ),
    );
    return [
      radii.join(' × '),
      spacing.join(' × '),
      formatMax(
        measured.map(({ volumeMm3 }) =>
          computeErrorPercent(volumeMm3, computeEllipsoidVolume(radii)),
        ),
      ),
      formatMax(
        measured.map(({ areaMm2 }) => computeErrorPercent(areaMm2, computeEllipsoidArea(radii))),
      ),
    ];
  });
  return {
    title: 'Volume and area',
    method: 'Masks of ellipsoids in four random poses each, against the formulas.',
    columns: ['Semi-axes (mm)', 'Voxels (mm)', 'Worst volume error (%)', 'Worst area error (%)'],
    rows,
  };
}

function measureRestoration({ name, organ, seed }: Bone, missingFraction: number): Cell[] {
  const { mask, frame, surface } = organ;
  const { low, high } = computeBodyBounds(organ);
  const bodyFromVoxel = composeAffines(frame.bodyFromWorld, mask.affine);
  const cutMm = high[0] - missingFraction * (high[0] - low[0]);
  const remainder = createMask(
    mask,
    (v) => mask.data[v] === 1 && transformPoint(bodyFromVoxel, unravelIndex(mask, v))[0] <= cutMm,
  );
  const reflection = createAffine<'world', 'world'>(
    [-1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [2 * seed[0], 0, 0],
  );
  const truth = composeAffines(createRandomPose(createSeededRandom(5), seed), reflection);
  const coverage = simulateRescan(
    { ...remainder, data: new Float32Array(remainder.data) },
    truth,
    createGridAround(seed, [100, 100, 100]),
    'linear',
  );
  const injured = orientMask(createMask(coverage, (v) => coverage.data[v] > 0.5));
  const { transform, quality } = fitMirrorImage(organ, injured).measurements;
  const errors = Array.from({ length: surface.positions.length / 3 }, (_, vertex) => {
    const point = getVertex(surface, vertex);
    return distance(transformPoint(invertAffine(truth), transformPoint(transform, point)), point);
  });
  return [name, 100 * missingFraction, mean(errors).toFixed(2), quality.verdict];
}

const createMirroringSection = (bones: readonly Bone[]): Section => ({
  title: 'Mirroring onto an injured side',
  method:
    'A bone is reflected, posed at random and cut short, and the whole bone is then mirrored onto it. ' +
    'The error is the mean distance of the mirror image from where it belongs. The paper proposes this use and gives no figure.',
  columns: ['Bone', 'Length missing (%)', 'Error (mm)', 'Verdict'],
  rows: bones.flatMap((bone) =>
    [0, 0.2, 0.4].map((missingFraction) => measureRestoration(bone, missingFraction)),
  ),
});

const experiment: Experiment = async () => {
  const phantom = createBone('Made-up bone', createToesCt(), TOES.right);
  const real: Bone[] = [];
  if (isAvailable(['real scans'], 'the metatarsals')) {
    const { volume } = await readScan(getRealScanPath(FEET));
    real.push(
      createBone('Right metatarsal', volume, METATARSALS.right),
      createBone('Left metatarsal', volume, METATARSALS.left),
    );
  }
  return [
    createPositioningSection(phantom, real),
    ...(real.length > 0 ? [createSizeSection(real)] : []),
    createEllipsoidSection(),
    createMirroringSection(real.length > 0 ? real : [phantom]),
  ];
};

export default experiment;
