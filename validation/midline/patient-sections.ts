// The shift in real patients, and in CTs with simulated findings beside the septum.
import type { Plane } from '@shared/geometry/plane';
import { findMidline, type Midline } from '../../src-main/core/midline/find-midline';
import { downsample } from '../../src-main/core/volume/downsample';
import type { Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import type { Cell } from '../manual';
import { getRealScanPath } from '../prerequisites';
import type { Section } from '../section';
import { detectMidline, getSignedShiftMm } from './detect-midline';
import { PATHOLOGIES, applyPathology } from './pathologies';
import { HELD_OUT_PATIENTS, mirrorVolume, perturbPlane, readPatients } from './patients';
import { OTHER_PUSH_SHAPES, applyPush } from './pushes';
import { compareShift, listTrialColumns, summariseTrials, type ShiftTrial } from './trials';

/** The precision of a model-labelled shift. */
const TOLERANCE_MM = 2;
/** CTs with small shifts and two visible frontal horns. The first is held out. */
const PATHOLOGY_SCANS = ['lesions/ct-ab1ba874.nii.gz', 'lesions/ct-2a42d0a0.nii.gz'];
const PATHOLOGY_PUSHES_MM = [6, 12];

const readVolume = async (scan: string): Promise<Volume> =>
  (await readScan(getRealScanPath(scan))).volume;

function measurePatient(
  volume: Volume,
  referencePlane?: Plane,
): { midline: Midline; cells: Cell[] } {
  const midline = detectMidline(volume);
  const shiftMm = getSignedShiftMm(midline.shift);
  const planeChangesMm = perturbPlane(referencePlane ?? midline.plane).map((plane) =>
    Math.abs(getSignedShiftMm(findMidline(volume, plane, { refinesPlane: true }).shift) - shiftMm),
  );
  const mirroredMm = getSignedShiftMm(detectMidline(mirrorVolume(volume)).shift);
  const cells = [
    shiftMm.toFixed(1),
    midline.shift?.uncertaintyMm.toFixed(1) ?? '',
    `\`${midline.quality.verdict}\``,
    Math.max(...planeChangesMm).toFixed(2),
    Math.abs(mirroredMm + shiftMm).toFixed(2),
  ];
  return { midline, cells };
}

export async function createPatientSections(): Promise<Section[]> {
  const rows: Cell[][] = [];
  const trials: (ShiftTrial & { isHeldOut: boolean })[] = [];
  for (const { scan, plane, shiftRightMm } of readPatients()) {
    const name = scan.replace('.nii.gz', '');
    const isHeldOut = HELD_OUT_PATIENTS.includes(name);
    const { midline, cells } = measurePatient(await readVolume(`lesions/${scan}`), plane);
    trials.push({ ...compareShift(midline, shiftRightMm), isHeldOut });
    rows.push([name, isHeldOut ? 'held out' : 'tuning', shiftRightMm.toFixed(1), ...cells]);
  }
  rows.push([
    'haemorrhage',
    'tuning',
    'none',
    ...measurePatient(await readVolume('ct/haemorrhage')).cells,
  ]);
  return [
    {
      title: 'Each patient',
      method:
        'Emergency CTs in 5 mm slices, with bleeds, drains and craniectomies. All figures are in millimetres, and a shift is positive to the right. ' +
        'The references are model-labelled, to about 2 mm; several are values of an earlier version of Midplane that a model confirmed on one slice. ' +
        'The last two columns give the largest change when the reference plane is rotated by 2° and given as the start, and the change when the scan is mirrored.',
      columns: [
        'Scan',
        'Use',
        'Reference',
        'Shift',
        'Uncertainty',
        'Verdict',
        'Plane 2° off',
        'Mirrored',
      ],
      rows,
    },
    {
      title: 'Patients against their references',
      method: 'The errors of the table above. Pairs of figures are the mean and the worst.',
      columns: ['Patients', ...listTrialColumns(TOLERANCE_MM)],
      rows: [
        [
          'Held out',
          ...summariseTrials(
            trials.filter(({ isHeldOut }) => isHeldOut),
            TOLERANCE_MM,
          ),
        ],
        ['All', ...summariseTrials(trials, TOLERANCE_MM)],
      ],
    },
  ];
}

export async function createPathologySection(): Promise<Section> {
  const trials = new Map(
    Object.keys(PATHOLOGIES).map((name): [string, ShiftTrial[]] => [name, []]),
  );
  for (const scan of PATHOLOGY_SCANS) {
    const ct = { ...downsample(await readVolume(scan), 1), hounsfield: true };
    const { surface, shift, plane } = detectMidline(ct);
    if (!surface) throw new Error(`${scan}: no midline was traced.`);
    for (const [name, pathology] of Object.entries(PATHOLOGIES)) {
      const diseased = applyPathology(ct, surface, pathology);
      for (const pushMm of PATHOLOGY_PUSHES_MM) {
        const pushed = applyPush(
          diseased,
          surface.worldFromTemplate,
          OTHER_PUSH_SHAPES.broad,
          pushMm,
        );
        trials
          .get(name)
          ?.push(compareShift(findMidline(pushed, plane), getSignedShiftMm(shift) + pushMm));
      }
    }
  }
  return {
    title: 'Simulated findings beside the septum',
    method:
      `Each finding is added to ${PATHOLOGY_SCANS.length} patients' CTs, of which one is held out, and the septum is then pushed by ${PATHOLOGY_PUSHES_MM.join(' and ')} mm. ` +
      "The error is against the push plus the patient's own measured shift. Findings of these kinds were used in tuning.",
    columns: ['Finding', ...listTrialColumns(TOLERANCE_MM)],
    rows: [...trials].map(([name, results]) => [name, ...summariseTrials(results, TOLERANCE_MM)]),
  };
}
