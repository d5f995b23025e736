// Cone-beam scans whose truth is known, for experiments, benchmarks and tests.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import {
  RAS_FROM_LPS,
  composeAffines,
  createPoseTransform,
  createTranslation,
} from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { transformPlane, type Plane } from '@shared/geometry/plane';
import { scale } from '@shared/geometry/vector';
import { computeAttenuation, convertToHounsfield } from '../../src-main/core/cone-beam/attenuation';
import { WATER_PER_MM } from '../../src-main/core/cone-beam/phantom';
import type { ProjectionSubject } from '../../src-main/core/cone-beam/projector';
import {
  DEFAULT_PROTOCOL,
  simulateProjections,
  type ScanProtocol,
} from '../../src-main/core/cone-beam/simulate';
import { correlation } from '../../src-main/core/statistics';
import { resample } from '../../src-main/core/resample/resample';
import type { Image, Volume } from '../../src-main/core/volume/volume';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createCentredGrid, type KnownHead } from '../heads/known-heads';

/** A scan with square views of `pixels`, on a detector 512 mm wide. `plane` is the subject's x = 0. */
export function simulateScanProjections(
  subject: ProjectionSubject,
  pixels: number,
  changes: Partial<ScanProtocol> = {},
) {
  const detector = { width: pixels, height: pixels, pixelMm: 512 / pixels };
  const actual = simulateProjections(subject, { ...DEFAULT_PROTOCOL, ...detector, ...changes });
  return {
    ...actual,
    plane: transformPlane(actual.placement, { normal: [1, 0, 0], point: [0, 0, 0] }),
  };
}

/** The head as a CT, leaning by `tiltDeg` about a point near the isocentre. */
export function createTiltedCt({ volume, plane }: KnownHead, tiltDeg: number): KnownHead {
  const move = composeAffines(
    createPoseTransform<'world'>({ rollDeg: tiltDeg, shiftMm: [3, -2, 1] }),
    createTranslation<'world'>(scale(getGridCentre(volume), -1)),
  );
  const placed = { ...computeAttenuation(volume), affine: composeAffines(move, volume.affine) };
  const { shape, affine } = createCentredGrid<'world'>([0, 0, 0], [260, 270, 260], 2);
  // plastimatch drr takes the voxels to lie in LPS order, whatever the file says.
  const upright = resample(
    placed,
    { shape, affine: composeAffines(RAS_FROM_LPS, affine) },
    { outside: 0 },
  );
  return { volume: convertToHounsfield(upright, WATER_PER_MM), plane: transformPlane(move, plane) };
}

/** Has plastimatch project a CT into the `views` subdirectory: 100 views over 200°. */
export async function renderPlastimatchViews(
  ct: Volume,
  directory: string,
  pixels: number,
): Promise<string> {
  const file = path.join(directory, 'ct.nii');
  const views = path.join(directory, 'views');
  await writeScan(file, ct, { force: true });
  const scan = '-t pfm -a 100 -N 2 --sad 750 --sid 1200'.split(' ');
  const detector = ['-r', `${pixels} ${pixels}`, '-z', '560 560'];
  execFileSync('plastimatch', ['drr', ...scan, ...detector, '-O', path.join(views, 'view'), file]);
  return views;
}

export const convertPlaneToLps = (plane: Plane): Plane => transformPlane(RAS_FROM_LPS, plane);

/** Over the voxels that every view sees. A reconstruction holds exactly `outside` in the others. */
export function measureCorrelationInView(actual: Image, source: Volume, outside: number): number {
  const truth = resample(source, actual, {
    type: 'float32',
    interpolation: 'linear',
    outside,
  }).data;
  const isSeen = (_: number, index: number): boolean => actual.data[index] !== outside;
  return correlation(actual.data.filter(isSeen), truth.filter(isSeen));
}
