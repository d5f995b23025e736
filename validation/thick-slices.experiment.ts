import { composeAffines, createAffine } from '@shared/geometry/affine';
import { resample } from '../src-main/core/resample/resample';
import { mean } from '../src-main/core/statistics';
import { createMask } from '../src-main/core/volume/masks';
import { toImage, type Volume } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { getColin27Path, getRealScanPath, isAvailable } from './prerequisites';
import type { Section } from './section';
import {
  measureLesion,
  placeLesions,
  plantLesions,
  subtractImages,
} from './thick-slices/planted-lesions';
import { findCranialCavity, findHeadRegion, intersectMasks } from './thick-slices/regions';
import { measureRmsError, simulateThickSlices, straightenTilted } from './thick-slices/simulate';
import { readInvesaliusCt } from './thick-slices/sources';

const BRAIN_WINDOW_HU: [number, number] = [0, 80];
const METHODS = ['cubic', 'linear', 'guided'] as const;
const ERROR_COLUMNS = ['Cubic', 'Linear', '`auto`'];

const readVolume = async (name: string): Promise<Volume> =>
  (await readScan(getRealScanPath(name))).volume;

/** The three errors, and the ratio of `auto`'s to that of method number `baseline`. */
const formatErrors = (errors: readonly number[], baseline: number): string[] => [
  ...errors.map((error) => error.toPrecision(3)),
  (errors[2] / errors[baseline]).toFixed(2),
];

function measureStraightening(source: Volume, isCt: boolean): number[] {
  const pair = simulateThickSlices(source);
  const region = intersectMasks(
    pair.covered,
    (isCt ? findCranialCavity : findHeadRegion)(pair.straight),
  );
  return METHODS.map((method) =>
    measureRmsError(
      straightenTilted(pair, method),
      pair.straight,
      region,
      isCt ? BRAIN_WINDOW_HU : undefined,
    ),
  );
}

async function runCtExperiment(): Promise<Section> {
  const heads: [string, Volume][] = [
    ['InVesalius, 1.5 mm (tuning)', readInvesaliusCt()],
    [
      '`ct-wrong-intercept`, 2.5 mm (tuning)',
      await readVolume('cases/ct-wrong-intercept/right-values.nii.gz'),
    ],
    [
      '`shoulders-inflate-size`, 3 mm (held out)',
      await readVolume('cases/shoulders-inflate-size/input/ct.nii.gz'),
    ],
  ];
  return {
    title: 'Straightening thick CT',
    method:
      'A head is averaged into 5 mm slabs twice: straight, and with 8° of yaw and 10° of roll. The second is straightened and compared with the first. The error is the RMS difference inside the skull, in HU, with both clamped to 0 to 80 HU.',
    columns: ['Head', ...ERROR_COLUMNS, 'Ratio to linear'],
    rows: heads.map(([name, volume]) => [
      name,
      ...formatErrors(measureStraightening(volume, true), 1),
    ]),
  };
}

async function runMrExperiment(): Promise<Section> {
  const heads = [
    ['Colin27 (tuning)', getColin27Path()],
    ['IXI012 (tuning)', 'heads/ixi/IXI012.nii.gz'],
    ['oasis-1001 (tuning)', 'hemispheres/oasis-1001.nii.gz'],
    ['Stroke, T1 (tuning)', 'studies/stroke/T1.nii.gz'],
    ['Stroke, T2 (tuning)', 'heads/stroke-t2.nii.gz'],
    ['IXI067 (held out)', 'heads/ixi/IXI067.nii.gz'],
    ['oasis-1004 (held out)', 'hemispheres/oasis-1004.nii.gz'],
    ['oasis-1010 (held out)', 'hemispheres/oasis-1010.nii.gz'],
    ['Glioma, FLAIR (held out)', 'lesions/flair-0005.nii.gz'],
  ];
  const rows = [];
  for (const [name, file] of heads)
    rows.push([name, ...formatErrors(measureStraightening(await readVolume(file), false), 0)]);
  return {
    title: 'Straightening thick MR',
    method:
      "The same experiment. The error is the RMS difference over the head, in the scan's own units.",
    columns: ['Head', ...ERROR_COLUMNS, 'Ratio to cubic'],
    rows,
  };
}

function measureOmittedSlices(volume: Volume): number[] {
  const [nx, ny, nz] = volume.shape;
  const doubleGap = createAffine<'voxel', 'voxel'>([1, 0, 0], [0, 1, 0], [0, 0, 2], [0, 0, 0]);
  const sparseGrid = {
    shape: [nx, ny, Math.ceil(nz / 2)],
    affine: composeAffines(volume.affine, doubleGap),
  } as const;
  const sparse = resample(volume, sparseGrid, { interpolation: 'nearest' });
  const acquired = toImage(volume);
  const isOmitted = createMask(
    volume,
    (index) => Math.floor(index / (nx * ny)) % 2 === 1 && index < nx * ny * (nz - 1),
  );
  const region = intersectMasks(findCranialCavity(acquired), isOmitted);
  return METHODS.map((interpolation) =>
    measureRmsError(
      resample(sparse, volume, { interpolation, type: 'float32' }),
      acquired,
      region,
      BRAIN_WINDOW_HU,
    ),
  );
}

async function runPatientExperiment(): Promise<Section> {
  const rows = [];
  for (const name of ['ct-2a42d0a0', 'ct-58d2ebfa', 'ct-87385103', 'ct-b972b07f']) {
    rows.push([
      name,
      ...formatErrors(measureOmittedSlices(await readVolume(`lesions/${name}.nii.gz`)), 1),
    ]);
  }
  return {
    title: 'Omitted slices of emergency CTs',
    method:
      'Every second slice of a real 5 mm CT is left out, and interpolated across the gap of 10 mm. The error is measured as above, and includes the noise of the omitted slices. No setting was chosen on these errors.',
    columns: ['Patient', ...ERROR_COLUMNS, 'Ratio to linear'],
    rows,
  };
}

function runLesionExperiment(): Section {
  const source = readInvesaliusCt();
  const healthy = simulateThickSlices(source);
  const brain = intersectMasks(healthy.covered, findCranialCavity(healthy.straight));
  const rows = [40, -20].flatMap((contrastHu) =>
    [5, 10, 20].map((diameterMm) => {
      const lesions = placeLesions(brain, diameterMm);
      const diseased = simulateThickSlices(plantLesions(source, lesions, contrastHu));
      const [brighter, darker] = contrastHu > 0 ? [diseased, healthy] : [healthy, diseased];
      const expected = subtractImages(brighter.straight, darker.straight);
      const [linear, guided] = (['linear', 'guided'] as const).map((method) => {
        const actual = subtractImages(
          straightenTilted(brighter, method),
          straightenTilted(darker, method),
        );
        return lesions.map((lesion) => measureLesion(actual, expected, lesion));
      });
      const cells = (['volumeRatio', 'contrastRatio'] as const).flatMap((measure) =>
        [linear, guided].map(
          (results) =>
            `${Math.round(100 * mean(results.map((result) => Math.abs(result[measure] - 1))))}%`,
        ),
      );
      return [`${diameterMm} mm, ${contrastHu > 0 ? 'bright' : 'dark'}`, lesions.length, ...cells];
    }),
  );
  return {
    title: 'Planted lesions',
    method:
      'Spheres of +40 or −20 HU are added to the InVesalius head before it is averaged into slabs. The figures are the mean errors of their volume at half maximum and of their contrast, relative to the head that was scanned straight.',
    columns: [
      'Lesion',
      'Count',
      'Volume, linear',
      'Volume, `auto`',
      'Contrast, linear',
      'Contrast, `auto`',
    ],
    rows,
  };
}

export default async function runExperiments(): Promise<Section[]> {
  if (!isAvailable(['real scans', 'colin27', 'invesalius'], 'thick slices')) return [];
  return [
    await runCtExperiment(),
    await runMrExperiment(),
    await runPatientExperiment(),
    runLesionExperiment(),
  ];
}
