// The plane of real patients, most of them in thick slices.
import { getSpacingMm } from '@shared/geometry/grid';
import { getPlaneAngleDeg, type Plane } from '@shared/geometry/plane';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { isHounsfield } from '../../src-main/core/volume/hounsfield';
import { createVolume, toImage, type Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { getRealScanPath } from '../prerequisites';
import type { Section } from '../section';
import { applyDegradations, withPose, withThickSlices } from './degrade';
import { formatMeanAndWorst, getScanName } from './known-heads';
import { listPatients, type Patient } from './labelled-heads';
import { isHeldOut } from './split';

const RESCAN = [withPose({ yawDeg: -12, rollDeg: 9, pitchDeg: 6 }, 1), withThickSlices(5)];

interface PatientResult {
  readonly scan: string;
  readonly sliceMm: number;
  readonly verdict: string;
  readonly referenceDeg?: number;
  readonly rescanDeg: number;
}

/** The angle between `plane` and the plane of a simulated second scan in another pose. */
function measureRescanDeg(volume: Volume, plane: Plane): number {
  const image = toImage(volume);
  // Resampling pads with 0, so a z-scored or offset background is moved to 0 first.
  const background = isHounsfield(volume) ? 0 : Math.min(0, image.data[0]);
  const shifted = createVolume(
    image,
    image.data.map((value) => value - background),
  );
  const rescan = applyDegradations({ volume: shifted, plane }, RESCAN);
  return getPlaneAngleDeg(findPlane(rescan.volume).plane, rescan.plane);
}

async function measurePatient({ scan, plane: reference }: Patient): Promise<PatientResult> {
  const { volume } = await readScan(getRealScanPath(scan));
  const { plane, quality } = findPlane(volume);
  return {
    scan,
    sliceMm: Math.max(...getSpacingMm(volume)),
    verdict: quality.verdict,
    referenceDeg: reference && getPlaneAngleDeg(plane, reference),
    rescanDeg: measureRescanDeg(volume, plane),
  };
}

const createPatientRow = (result: PatientResult): string[] => [
  getScanName(result) + (isHeldOut(result.scan) ? ', held out' : ''),
  `${result.sliceMm.toFixed(1)} mm`,
  result.verdict,
  result.referenceDeg === undefined ? '' : `${result.referenceDeg.toFixed(2)}°`,
  `${result.rescanDeg.toFixed(2)}°`,
];

const createSummaryRow = (name: string, results: readonly PatientResult[]): string[] => [
  name,
  '',
  `${results.filter(({ verdict }) => verdict === 'ok').length} of ${results.length}`,
  formatMeanAndWorst(
    results.flatMap(({ referenceDeg }) => referenceDeg ?? []),
    '°',
  ),
  formatMeanAndWorst(
    results.map(({ rescanDeg }) => rescanDeg),
    '°',
  ),
];

export async function createPatientSection(): Promise<Section> {
  const results: PatientResult[] = [];
  for (const patient of listPatients()) results.push(await measurePatient(patient));
  return {
    title: 'Patients',
    method:
      'Emergency CTs with bleeds, gliomas in FLAIR, and strokes in diffusion and perfusion maps. ' +
      "The references are model-labelled, and most are an earlier release's own planes that a " +
      'model checked on slices, so they catch gross errors only. The last column needs no ' +
      'reference: it is the change in the plane when the scan is rotated by 12° of yaw, 9° of ' +
      'roll and 6° of pitch, and averaged into new slices of 5 mm. The last two rows give the ' +
      'mean and the worst.',
    columns: ['Scan', 'Slices', 'Verdict', 'From the reference', 'In another pose'],
    rows: [
      ...results.map(createPatientRow),
      createSummaryRow(
        '**Held out**',
        results.filter(({ scan }) => isHeldOut(scan)),
      ),
      createSummaryRow('**All**', results),
    ],
  };
}
