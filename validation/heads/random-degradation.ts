// Random combinations of degradations, from mild to unsolvable.
import { createSeededRandom, type Random } from '../../src-main/core/random';
import {
  withBiasField,
  withCrop,
  withLesions,
  withNoise,
  withPose,
  withThickSlices,
  type Degradation,
} from './degrade';

export interface RandomDegradation {
  readonly name: string;
  readonly degradations: readonly Degradation[];
}

type Step = readonly [string, Degradation];

function createRandomCrop({ uniform }: Random, severity: number): Step {
  const kind = Math.floor(3 * uniform());
  if (kind === 0) {
    const keptMm = Math.round(75 - 90 * severity);
    const [from, to] = uniform() < 0.5 ? [-keptMm, 200] : [-200, keptMm];
    return [`one side cut at ${keptMm} mm`, withCrop(0, from, to)];
  }
  const widthMm = Math.round(130 * 0.1 ** severity);
  const from = Math.round(120 * severity * (uniform() - 0.5) - widthMm / 2);
  const name = `${widthMm} mm ${kind === 1 ? 'coronal' : 'axial'} slab from ${from}`;
  return [name, withCrop(kind, from, from + widthMm)];
}

/** A pose, and each other degradation with a probability of 0.5. `severity` is from 0 to 1. */
export function createRandomDegradation(seed: number, severity: number): RandomDegradation {
  const random = createSeededRandom(seed);
  const drawSigned = (max: number): number => Math.round(max * (2 * random.uniform() - 1));
  const drawBySeverity = (max: number): number =>
    Math.round(max * severity * Math.sqrt(random.uniform()));
  const maxRotationDeg = 10 + 35 * severity;
  const pose = {
    yawDeg: drawSigned(maxRotationDeg),
    rollDeg: drawSigned(maxRotationDeg),
    pitchDeg: drawSigned(25),
  };
  const [lesion, slices, bias, noise] = [
    10 + drawBySeverity(70),
    3 + drawBySeverity(9),
    drawBySeverity(100),
    drawBySeverity(80),
  ];
  const centre = [drawSigned(40), drawSigned(40), 15 + drawSigned(20)] as const;
  const optionalSteps: Step[] = [
    [`${lesion} mm lesion`, withLesions([{ positionMm: centre, diameterMm: lesion }])],
    [`${slices} mm slices`, withThickSlices(slices, Math.floor(3 * random.uniform()))],
    createRandomCrop(random, severity),
    [`${bias}% bias`, withBiasField(bias / 100)],
    [`${noise}% noise`, withNoise(noise / 100, seed)],
  ];
  const steps: Step[] = [
    [`pose ${Object.values(pose).join(', ')}`, withPose(pose)],
    ...optionalSteps.filter(() => random.uniform() < 0.5),
  ];
  return {
    name: steps.map(([name]) => name).join('; '),
    degradations: steps.map((step) => step[1]),
  };
}
