// The cone-beam paper's experiments, and the correction that Midplane adds to them.
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { PAIR_CHOICES, POSE_NAMES } from '@shared/results/cone-beam';
import { ignoreProgress } from '@shared/progress';
import { computeAttenuation } from '../src-main/core/cone-beam/attenuation';
import { withRadonTables } from '../src-main/core/cone-beam/consistency';
import { searchProjectionPlane } from '../src-main/core/cone-beam/find-plane';
import { PHANTOM } from '../src-main/core/cone-beam/phantom';
import { applyPosesToProjections } from '../src-main/core/cone-beam/poses';
import type { ProjectionSubject } from '../src-main/core/cone-beam/projector';
import { findPlane } from '../src-main/core/plane/find-plane';
import { downsample } from '../src-main/core/volume/downsample';
import { estimateScanMotion } from '../src-main/workflows/cone-beam/motion';
import { runProjectionPlane } from '../src-main/workflows/cone-beam/plane';
import { isAvailable } from './prerequisites';
import {
  reconstructCoarseVolume,
  measureMotionErrors,
  measureRmsHounsfield,
} from './cone-beam/correction';
import {
  convertPlaneToLps,
  renderPlastimatchViews,
  simulateScanProjections,
  createTiltedCt,
} from './cone-beam/scans';
import { measureRotationSensitivity, estimatePulseHeightDeg } from './cone-beam/sensitivity';
import {
  measurePlaneError,
  createMirroredHead,
  getScanName,
  loadRealHead,
  readReferencePlanes,
  loadSampleHead,
  type KnownHead,
  type PlaneError,
} from './heads/known-heads';
import type { Cell } from './manual';
import type { Section } from './section';

const formatCells = ({ angleDeg, offsetMm }: PlaneError): Cell[] => [
  `${angleDeg.toFixed(4)}°`,
  `${offsetMm.toFixed(4)} mm`,
];

async function createDrrRow(
  name: string,
  head: KnownHead,
  truth: 'exact' | '`detect`',
): Promise<Cell[]> {
  const ct = createTiltedCt(head, 15);
  const plane = truth === 'exact' ? ct.plane : findPlane(ct.volume, {}).plane;
  const outputDirectory = mkdtempSync(path.join(os.tmpdir(), 'midplane-drr-'));
  try {
    const found = await runProjectionPlane(
      await renderPlastimatchViews(ct.volume, outputDirectory, 192),
    );
    return [
      name,
      truth,
      ...formatCells(measurePlaneError(found.plane, convertPlaneToLps(plane))),
      found.quality.verdict,
      '',
    ];
  } finally {
    rmSync(outputDirectory, { recursive: true });
  }
}

async function runPlaneExperiment(sample: KnownHead): Promise<Section> {
  const scan = simulateScanProjections(PHANTOM, 256, {
    views: 248,
    yawDeg: 17,
    shiftMm: [5, -3, 4],
  });
  const { plane, quality } = searchProjectionPlane(scan.projections);
  const rows = [
    [
      'Phantom, oblique',
      'exact',
      ...formatCells(measurePlaneError(plane, scan.plane)),
      quality.verdict,
      '0.0053°, 0.0001 mm',
    ],
  ];
  if (isAvailable(['plastimatch'], 'heads projected by plastimatch')) {
    rows.push(await createDrrRow('Sample, mirrored', createMirroredHead(sample, 2), 'exact'));
    rows.push(await createDrrRow('Sample', sample, '`detect`'));
    const real = isAvailable(['real scans'], 'real heads in cone beam')
      ? readReferencePlanes()
      : [];
    for (const reference of real.filter(({ scan: name }) => /ct-gantry|IXI094/.test(name))) {
      rows.push(
        await createDrrRow(getScanName(reference), await loadRealHead(reference), '`detect`'),
      );
    }
  }
  return {
    title: 'The plane from projections',
    method:
      'The phantom is projected exactly, in 248 views of 256×256 over 200°. The heads are tilted by 15° and projected by `plastimatch drr`, in 100 views of 192×192 over 200°; an MR head’s brightness stands in for attenuation. The paper’s phantom lay square to the axes. No scan from a real cone-beam scanner has been tried, beyond two single views.',
    columns: ['Object', 'Against', 'Angle', 'Offset', 'Verdict', 'Paper'],
    rows,
  };
}

function runSensitivityExperiment(): Section {
  const rows = [0, 30].flatMap((tiltDeg) => {
    const { projections, plane } = simulateScanProjections(PHANTOM, 192, { tiltDeg, yawDeg: 90 });
    return withRadonTables(projections, 192, (tables) =>
      (['acquired', 'mirrored'] as const).map((kind) => [
        `${tiltDeg}°`,
        kind,
        ...measureRotationSensitivity(tables, plane, kind).map(
          (fraction) => `${(100 * fraction).toFixed(2)}%`,
        ),
      ]),
    );
  });
  return {
    title: 'Which pairs see which motion',
    method:
      'One parameter at a time swings by ±0.3 mm or ±0.3° in the middle of a short scan of the phantom. The table gives the inconsistency that this adds. The trajectory lies in the x-y plane, so tx, ty and rz are in-plane. The paper shows the same as pictures: acquired pairs miss those three, and mirrored pairs at a 30° tilt reveal them.',
    columns: ['Tilt', 'Pairs', ...POSE_NAMES],
    rows,
  };
}

function runPulseExperiment(subjects: Record<string, ProjectionSubject>): Section {
  const rows = Object.entries(subjects).map(([name, subject]) => {
    const { projections } = simulateScanProjections(subject, 256, { views: 248, pixelMm: 1.8 });
    const { plane } = searchProjectionPlane(projections);
    const heights = withRadonTables(projections, 256, (tables) =>
      PAIR_CHOICES.map((pairs) => estimatePulseHeightDeg(tables, plane, pairs)),
    );
    return [name, ...heights.map((height) => `${Math.abs(height).toFixed(3)}°`)];
  });
  return {
    title: 'A pulse of rotation',
    method:
      'A turn about the scan’s axis is put into the matrices of a tenth of the views, in the middle of a still scan tilted by 30° (248 views of 256×256). The table gives how far from zero its height is when the pairs agree best. The paper used 496 real views of a head phantom. A living head’s asymmetry misleads mirrored pairs alone, which is why `motion` uses both kinds.',
    columns: ['Object', 'Acquired pairs', 'Mirrored pairs', 'Both'],
    rows: [...rows, ['Paper', '0.2°', '0.03°', '0.06°']],
  };
}

function runCorrectionExperiment(head: ProjectionSubject): Section {
  const scanWith = (amount: number, seed: number) =>
    simulateScanProjections(head, 160, {
      views: 100,
      photons: 200_000,
      motionMm: amount,
      motionDeg: amount,
      seed,
    });
  const stationaryVolume = reconstructCoarseVolume(scanWith(0, 0).projections, 2.5);
  const rows = [0, 1, 2, 3, 4].map((seed) => {
    const scan = scanWith(seed && 2, seed);
    const { poses } = estimateScanMotion(scan.projections, {}, ignoreProgress);
    const { before, after, registered } = measureMotionErrors(scan, poses);
    const formatRemainingError = (mm: number): string =>
      `${mm.toFixed(2)} mm${seed ? ` (−${(100 - (100 * mm) / before).toFixed(0)}%)` : ''}`;
    const apart = [scan.projections, applyPosesToProjections(scan.projections, poses)].map(
      (views) =>
        measureRmsHounsfield(reconstructCoarseVolume(views, 2.5), stationaryVolume).toFixed(0),
    );
    return [
      seed ? `Seed ${seed}` : 'None',
      `${before.toFixed(2)} mm`,
      formatRemainingError(after),
      formatRemainingError(registered),
      `${apart.join(' → ')} HU`,
    ];
  });
  return {
    title: 'Correcting motion',
    method:
      'The sample head, tilted by 30°, moves smoothly by up to 2 mm and 2° in all six parameters (100 views of 160×160, 200,000 photons). The error is the mean distance between the true and the estimated shadows of points 70 mm from the isocentre. No projection can reveal one move and one scale of the whole scan, which shift the volume without blurring it; "registered" leaves those out. The last column is the root mean square difference from the still reconstruction, unregistered. The paper only detects motion.',
    columns: ['Motion', 'Error before', 'After', 'After, registered', 'Reconstruction'],
    rows,
  };
}

export default async function (): Promise<Section[]> {
  const sample = await loadSampleHead();
  const head = computeAttenuation(downsample(sample.volume, 2));
  return [
    await runPlaneExperiment(sample),
    runSensitivityExperiment(),
    runPulseExperiment({
      Phantom: PHANTOM,
      'Sample, mirrored': computeAttenuation(createMirroredHead(sample, 2).volume),
      Sample: head,
    }),
    runCorrectionExperiment(head),
  ];
}
