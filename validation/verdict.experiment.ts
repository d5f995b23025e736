// Whether the verdict tells right planes from wrong ones.
import { findPlane } from '../src-main/core/plane/find-plane';
import { isAvailable } from './prerequisites';
import { applyDegradations } from './heads/degrade';
import { measurePlaneError, loadRealHead, type KnownHead } from './heads/known-heads';
import { listClinicalHeads, listLabelledHeads } from './heads/labelled-heads';
import { createRandomDegradation } from './heads/random-degradation';
import { isHeldOut } from './heads/split';
import type { Section } from './section';

const LEVEL_COUNT = 32;
const MAX_GOOD_ERROR_DEG = 3;
/** The verdict's limits were set on seeds below this. */
const FIRST_SEED = 20_000;

interface Outcome {
  readonly severity: number;
  readonly isGood: boolean;
  readonly isOk: boolean;
}

function runDegradedCases(head: KnownHead, firstSeed: number): Outcome[] {
  return Array.from({ length: LEVEL_COUNT }, (_, level) => {
    const severity = (level + 1) / LEVEL_COUNT;
    const { volume, plane } = applyDegradations(
      head,
      createRandomDegradation(firstSeed + level, severity).degradations,
    );
    const found = findPlane(volume);
    const isGood = measurePlaneError(found.plane, plane).angleDeg <= MAX_GOOD_ERROR_DEG;
    return { severity, isGood, isOk: found.quality.verdict === 'ok' };
  });
}

function createRow(name: string, outcomes: readonly Outcome[]): (string | number)[] {
  const [good, wrong] = [true, false].map((isGood) =>
    outcomes.filter((outcome) => outcome.isGood === isGood),
  );
  const flagged = good.filter(({ isOk }) => !isOk).length;
  const flaggedPercent = ((100 * flagged) / Math.max(1, good.length)).toFixed(1);
  const passed = wrong.filter(({ isOk }) => isOk).length;
  return [
    name,
    outcomes.length,
    wrong.length,
    passed,
    good.length,
    `${flagged} (${flaggedPercent}%)`,
  ];
}

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'the verdict on real heads')) return [];
  const heads = [...listLabelledHeads(), ...listClinicalHeads()].filter(({ scan }) =>
    isHeldOut(scan),
  );
  const outcomes: Outcome[] = [];
  for (const reference of heads) {
    outcomes.push(...runDegradedCases(await loadRealHead(reference), FIRST_SEED + outcomes.length));
  }
  const quarters = ['Mild', 'Moderate', 'Severe', 'Extreme'].map((name, quarter) =>
    createRow(
      name,
      outcomes.filter(({ severity }) => Math.ceil(4 * severity) === quarter + 1),
    ),
  );
  const method =
    `The ${heads.length} held-out adults, each in ${LEVEL_COUNT} cases of rising severity. Every ` +
    'case is posed, by up to 45°. Each of these is added with a probability of 0.5, ' +
    'up to this size: a lesion of 80 mm, slices of 12 mm, a slab of 13 mm or a cut past the ' +
    'midline, a 100% bias field, and noise at 80% of white matter. A plane is wrong when it is ' +
    `more than ${MAX_GOOD_ERROR_DEG}° from the reference.`;
  const columns = ['Severity', 'Cases', 'Wrong', 'Wrong yet `ok`', 'Good', 'Good yet flagged'];
  const rows = [...quarters, createRow('**All**', outcomes)];
  return [{ title: 'Heads degraded until they fail', method, columns, rows }];
}
