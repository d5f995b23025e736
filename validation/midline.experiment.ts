import { getPlaneAngleDeg } from '@shared/geometry/plane';
import type { Midline } from '../src-main/core/midline/find-midline';
import { createSideLabels } from '../src-main/core/midline/side-labels';
import { downsample } from '../src-main/core/volume/downsample';
import { isHounsfield } from '../src-main/core/volume/hounsfield';
import type { Volume } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { isAvailable, getRealScanPath } from './prerequisites';
import { listLabelledHeads } from './heads/labelled-heads';
import { isHeldOut } from './heads/split';
import type { Cell } from './manual';
import { OTHER_PUSH_SHAPES, DEEP_PUSH_SHAPES, applyPush, fillOneVentricle } from './midline/pushes';
import { computeWrongSideFraction } from './midline/sides';
import { detectMidline, getSignedShiftMm } from './midline/detect-midline';
import { createPathologySection, createPatientSections } from './midline/patient-sections';
import {
  compareShift,
  formatMeanAndMax,
  listTrialColumns,
  summariseTrials,
  type ShiftTrial,
} from './midline/trials';
import type { Section } from './section';

const CLINICAL_MR = ['follow-up/follow-up-flair.nii.gz', 'follow-up/follow-up-t1.nii.gz'];
const CT = 'heads/ct-gantry-tilt';
/** It allows for a head's own shift, which is part of the error. */
const TOLERANCE_MM = 3;
const SIZES_MM = [3, -6, 9, -12, 15, -3, 6, -9, 12, -15];
const SHAPES = Object.entries({ ...DEEP_PUSH_SHAPES, ...OTHER_PUSH_SHAPES });

interface Subject {
  readonly scan: string;
  readonly volume: Volume;
  readonly found: Midline;
}

interface Trial extends ShiftTrial {
  readonly pushMm: number;
  readonly movedDeg: number;
}

async function loadSubject(scan: string): Promise<Subject> {
  const whole = (await readScan(getRealScanPath(scan))).volume;
  const volume = { ...downsample(whole, 1), hounsfield: isHounsfield(whole) };
  return { scan, volume, found: detectMidline(volume) };
}

/** Pushes a head by `SHAPES[shape]`. `sizeIndex` wraps around `SIZES_MM`. */
function runTrial(
  { scan, volume, found }: Subject,
  shape: number,
  sizeIndex: number,
  effacesVentricle = false,
): Trial {
  if (!found.surface) throw new Error(`${scan}: no midline was traced.`);
  const { worldFromTemplate } = found.surface;
  const pushMm = SIZES_MM[sizeIndex % SIZES_MM.length];
  const source = effacesVentricle
    ? fillOneVentricle(volume, worldFromTemplate, pushMm > 0 ? -1 : 1)
    : volume;
  const midline = detectMidline(applyPush(source, worldFromTemplate, SHAPES[shape][1], pushMm));
  return {
    pushMm,
    ...compareShift(midline, pushMm),
    movedDeg: getPlaneAngleDeg(midline.plane, found.plane),
  };
}

const createRow = (name: string, trials: Trial[]): Cell[] => [
  name,
  ...summariseTrials(trials, TOLERANCE_MM),
  formatMeanAndMax(
    trials.filter(({ pushMm }) => Math.abs(pushMm) <= 12).map(({ movedDeg }) => movedDeg),
    2,
    '°',
  ),
];

function createPushSection(mr: Subject[], ct: Subject): Section {
  const runShapes = (shapes: number[]): Trial[] =>
    mr.flatMap((head, i) =>
      shapes
        .filter((shape) => (i + shape) % 3 > 0)
        .map((shape) => runTrial(head, shape, 3 * i + shape)),
    );
  const effaced = [...mr.filter((_, i) => i % 2 === 0), ct].map((head, i) =>
    runTrial(head, 1, i + 1, true),
  );
  return {
    title: 'Known pushes',
    method:
      `The septum of ${mr.length} held-out MR heads, and of one CT that was used in tuning, is pushed 3 to 15 mm to either side by a smooth warp. ` +
      'Tuning used other heads, with the same six shapes of warp and with random ones. The error is against the push alone, so it includes whatever shift the head had of its own. ' +
      'The plane is compared with the same head unpushed, for pushes of up to 12 mm. Pairs of figures are the mean and the worst.',
    columns: ['Scans', ...listTrialColumns(TOLERANCE_MM), 'The plane moves'],
    rows: [
      createRow('MR, deep masses', runShapes([0, 1, 2])),
      createRow('MR, broad, peaked and oblique', runShapes([3, 4, 5])),
      createRow(
        'CT, all shapes',
        SIZES_MM.map((_, sizeIndex) => runTrial(ct, sizeIndex % SHAPES.length, sizeIndex)),
      ),
      createRow('One ventricle effaced', effaced),
    ],
  };
}

async function createHealthySection(heads: Subject[]): Promise<Section> {
  const bySurface: number[] = [];
  const byPlane: number[] = [];
  for (const { scan, found } of heads) {
    const name = scan.replace(/.*\/|\..*/g, '');
    const labels = (await readScan(getRealScanPath(`hemispheres/${name}_sides.nii.gz`))).volume;
    bySurface.push(100 * computeWrongSideFraction(createSideLabels(labels, found), labels));
    byPlane.push(
      100 * computeWrongSideFraction(createSideLabels(labels, { plane: found.plane }), labels),
    );
  }
  return {
    title: 'Heads without a mass',
    method: `The ${heads.length} held-out IXI and OASIS heads, with their maps of the hemispheres.`,
    columns: ['Measure', 'Mean, worst'],
    rows: [
      [
        'Shift',
        formatMeanAndMax(
          heads.map(({ found }) => Math.abs(getSignedShiftMm(found.shift))),
          1,
          ' mm',
        ),
      ],
      ['Cerebrum on the wrong side of the surface', formatMeanAndMax(bySurface, 2, '%')],
      ['The same for the plane', formatMeanAndMax(byPlane, 2, '%')],
    ],
  };
}

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'the midline experiments')) return [];
  const labelled: Subject[] = [];
  for (const { scan } of listLabelledHeads())
    if (isHeldOut(scan)) labelled.push(await loadSubject(scan));
  const clinical = await Promise.all(CLINICAL_MR.map(loadSubject));
  return [
    ...(await createPatientSections()),
    await createPathologySection(),
    await createHealthySection(labelled),
    createPushSection([...labelled, ...clinical], await loadSubject(CT)),
  ];
}
