import { computeAcpcPitchDeg } from '@shared/results/commissures';
import { estimateCommissures } from '../src-main/core/pitch/acpc';
import { mean } from '../src-main/core/statistics';
import { loadTemplate } from '../src-main/io/shipped/template';
import { isAvailable } from './prerequisites';
import {
  withErasedCommissure,
  computeErrorsMm,
  withFixedCommissures,
  loadCommissureHead,
  listModelLabelledScans,
  withMidlineShift,
  readRatedTemplate,
  searchHead,
  withRotation,
  withDilatedVentricle,
  type CommissureHead,
  type Trial,
} from './commissures/labelled';
import { withNoise, withThickSlices } from './heads/degrade';
import { isHeldOut } from './heads/split';
import type { Section } from './section';

const TRIALS: Record<string, Trial> = {
  'yaw 20°, roll −15°, pitch 30°, on 1.5 mm voxels': withRotation(
    { yawDeg: 20, rollDeg: -15, pitchDeg: 30 },
    1.5,
  ),
  'noise at 15% of white matter': withFixedCommissures(withNoise(0.15)),
  'third ventricle 6 mm wider': withDilatedVentricle(6),
  'midline pushed by 8 mm': withMidlineShift(8),
  'axial slices of 5 mm': withFixedCommissures(withThickSlices(5)),
  'AC erased, so not to be found': withErasedCommissure('ac'),
  'PC erased, so not to be found': withErasedCommissure('pc'),
};

/** The errors of AC and PC in millimetres, and of the pitch in degrees. Undefined if not found. */
type Errors = readonly number[] | undefined;

const measureErrors = (head: CommissureHead, found = searchHead(head).found): Errors =>
  found && [
    ...computeErrorsMm(found, head),
    Math.abs(computeAcpcPitchDeg(head.plane, found) - computeAcpcPitchDeg(head.plane, head)),
  ];

function createRow(name: string, all: readonly Errors[]): string[] {
  const found = all.filter((errors) => errors !== undefined);
  const cells = [0, 1, 2].map((column) => {
    const values = found.map((errors) => errors[column]);
    if (values.length < 2) return values[0]?.toFixed(2) ?? '';
    return `${mean(values).toFixed(2)} (${Math.max(...values).toFixed(1)})`;
  });
  return [name, `${found.length} of ${all.length}`, ...cells];
}

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'the commissures')) return [];
  const template = await loadTemplate();
  const results = new Map<string, Errors[]>();
  const add = (name: string, errors: Errors): unknown =>
    results.set(name, [...(results.get(name) ?? []), errors]);

  add(
    'ICBM 2009c, against the AFIDs raters',
    measureErrors(await loadCommissureHead(readRatedTemplate())),
  );
  const labels = listModelLabelledScans();
  for (const label of labels.filter(({ scan }) => !isHeldOut(scan))) {
    add('Tuning scans, two of them T2', measureErrors(await loadCommissureHead(label)));
  }
  for (const label of labels.filter(({ scan }) => isHeldOut(scan))) {
    const head = await loadCommissureHead(label);
    add('**Held-out heads**', measureErrors(head));
    const { commissures } = estimateCommissures(head.volume, head.plane, template);
    add("The same, by the template's estimate", commissures && measureErrors(head, commissures));
    for (const [name, trial] of Object.entries(TRIALS))
      add(`The same, ${name}`, measureErrors(trial(head)));
  }
  return [
    {
      title: 'The commissures',
      method:
        'Mean errors of the points that were found, with the largest in brackets. But for the ICBM ' +
        'template, the reference is model-labelled on enlarged midline sections, before the method ' +
        'was run. On the 2 mm IXI heads those labels may themselves be 2 mm off. No T2 is held out.',
      columns: ['Scans', 'Found', 'AC, mm', 'PC, mm', 'Pitch, °'],
      rows: [...results].map(([name, errors]) => createRow(name, errors)),
    },
  ];
}
