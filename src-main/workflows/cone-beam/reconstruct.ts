import { getRasFromScanner, type AxesOption } from '@shared/geometry/scanner-axes';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { withFileContext } from '@shared/errors';
import {
  composeAffines,
  computeDeterminant,
  invertAffine,
  castAffine,
  type Affine,
} from '@shared/geometry/affine';
import { getSpacingMm, type Shape } from '@shared/geometry/grid';
import {
  transformPlane,
  createPlane,
  createPlaneAlignment,
  type Plane,
} from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE } from '@shared/geometry/vector';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { createQuality, getReviewReasons, type Quality } from '@shared/diagnostics/quality';
import type { ReconstructOptions } from '@shared/schemas/cone-beam-options';
import type { RunInfo } from '@shared/results/run-info';
import { convertToHounsfield } from '../../core/cone-beam/attenuation';
import { reconstructFdk } from '../../core/cone-beam/fdk';
import {
  createReconstructionGrid,
  type ReconstructionGridOptions,
} from '../../core/cone-beam/field-of-view';
import { searchProjectionPlane, checkViewCount } from '../../core/cone-beam/find-plane';
import { applyPosesToProjections } from '../../core/cone-beam/poses';
import type { Projections } from '../../core/cone-beam/projections';
import { fitTrajectory } from '../../core/cone-beam/trajectory';
import { checkOutputSize } from '../../core/volume/size-limit';
import type { Image } from '../../core/volume/volume';
import { checkOutputs } from '../../io/output/output-names';
import {
  listProjectionFiles,
  readProjections,
  type ProjectionSet,
} from '../../io/projections/read-projections';
import { writeScan, type WriteOptions, type WrittenScan } from '../../io/scans/write-scan';
import { orientPlaneToRight, assessPlaneForAlignment } from './axes';
import { estimateScanMotion } from './motion';
import { summariseProjections, type ProjectionSummary } from './plane';
import type { Scan } from '../../io/scans/scan';
import { createRunInfo } from '../../io/shipped/run-info';

export interface ReconstructionVolumeOptions extends ReconstructionGridOptions, AxesOption {
  /** What one millimetre of water adds to a line integral. It becomes 0 HU. */
  readonly waterPerMm?: number;
}

export interface ReconstructionReport extends ProjectionSummary, RunInfo {
  /** These three are absent when the verdict is `failed`. */
  readonly output?: string;
  readonly shape?: Shape;
  readonly voxelMm?: number;
  /** From the matrices' coordinates to the output's world. */
  readonly transform: Affine;
  readonly plane?: Plane;
  /** Of the plane and the motion, if either was asked for. */
  readonly quality?: Quality;
  readonly warnings: readonly Diagnostic[];
}

/** Half a turn, and the fan that a head fills. */
const COMPLETE_ARC_DEG = 190;

/** To RAS, and with a plane on to the frame in which that is x = 0. */
export function getOutputFromScanner(options: AxesOption, plane?: Plane): Affine {
  const toRas = getRasFromScanner(options);
  if (!plane) return toRas;
  const { point, normal } = transformPlane(toRas, plane);
  return castAffine(composeAffines(createPlaneAlignment(createPlane(point, normal)), toRas));
}

/** The reconstruction in Hounsfield units, aligned to `plane` if one is given. */
export function reconstructHounsfieldVolume(
  projections: Projections,
  plane: Plane | undefined,
  options: ReconstructionVolumeOptions & { readonly waterPerMm: number },
  progress: Progress,
): Image {
  const transform = getOutputFromScanner(options, plane);
  const grid = createReconstructionGrid(projections, transform, {
    ...options,
    aboutPlane: plane !== undefined,
  });
  checkOutputSize(grid.shape, { frames: 1, voxels: 0, bytesPerVoxel: 8 });
  return convertToHounsfield(
    reconstructFdk(projections, grid, invertAffine(transform), progress),
    options.waterPerMm,
  );
}

/** Of the geometry formats, only plastimatch's says where the patient's left is. */
export const isOrientationKnown = ({ geometry }: ProjectionSet, { axes }: AxesOption): boolean =>
  axes !== undefined || geometry.format === 'plastimatch';

/** A volume whose sides are unknown is marked so, and is read back without certain sides. */
export function writeReconstruction(
  output: string,
  volume: Image,
  set: ProjectionSet,
  options: AxesOption & Pick<WriteOptions, 'force' | 'format' | 'progress'>,
): Promise<WrittenScan> {
  const source: Scan | undefined = isOrientationKnown(set, options)
    ? undefined
    : { path: set.path, format: 'nrrd', volume, orientationKnown: false, warnings: [] };
  return writeScan(output, volume, { ...options, source, inputs: listProjectionFiles(set) });
}

export function getReconstructionWarnings(set: ProjectionSet, { axes }: AxesOption): Diagnostic[] {
  const { arc, isFullCircle } = fitTrajectory(set.projections.cameras);
  const arcDeg = arc / RADIANS_PER_DEGREE;
  return [
    !isOrientationKnown(set, { axes }) && createDiagnostic('cone-beam.axes-assumed'),
    axes !== undefined &&
      computeDeterminant(getRasFromScanner({ axes })) < 0 &&
      createDiagnostic('cone-beam.left-handed-axes', { axes }),
    !isFullCircle &&
      arcDeg < COMPLETE_ARC_DEG &&
      createDiagnostic('cone-beam.incomplete-arc', { arcDeg }),
  ].filter((warning) => warning !== false);
}

function combineQualities(qualities: readonly Quality[]): Quality | undefined {
  if (qualities.length === 0) return undefined;
  return createQuality(
    qualities.flatMap(getReviewReasons),
    qualities.flatMap(({ reasons }) => reasons),
  );
}

async function runReconstruction(
  input: string,
  output: string,
  options: ReconstructOptions,
  progress: Progress,
): Promise<ReconstructionReport> {
  checkOutputs({ scan: output }, options);
  const set = await readProjections(input, options);
  const outputOptions = { ...options, inputs: listProjectionFiles(set) };
  checkOutputs({ scan: output }, outputOptions);
  checkViewCount(set.projections);
  const start = options.correctMotion ? 0.5 : 0;
  const middle = start + (options.align ? 0.2 : 0);
  const motion = options.correctMotion
    ? estimateScanMotion(set.projections, {}, scaleProgress(progress, 0, start))
    : undefined;
  const projections = motion
    ? applyPosesToProjections(set.projections, motion.poses)
    : set.projections;
  const found = options.align
    ? searchProjectionPlane(projections, scaleProgress(progress, start, middle))
    : undefined;
  const alignmentQuality = found && assessPlaneForAlignment(found.plane, found.quality, options);
  const report = {
    ...createRunInfo(options),
    ...summariseProjections(set),
    transform: getOutputFromScanner(options, found?.plane),
    plane: found && orientPlaneToRight(found.plane, options),
    quality: combineQualities(
      [motion?.quality, alignmentQuality].filter((quality) => quality !== undefined),
    ),
    warnings: [...getReconstructionWarnings(set, options), ...(motion?.warnings ?? [])],
  };
  if (report.quality?.verdict === 'failed') return report;
  const settings = { ...options, waterPerMm: options.waterPerMm ?? set.waterPerMm };
  const volume = reconstructHounsfieldVolume(
    projections,
    found?.plane,
    settings,
    scaleProgress(progress, middle, 0.95),
  );
  const { warnings } = await writeReconstruction(output, volume, set, {
    ...options,
    progress: scaleProgress(progress, 0.95, 1),
  });
  const written = { output, shape: volume.shape, voxelMm: getSpacingMm(volume)[0] };
  return { ...report, ...written, warnings: [...report.warnings, ...warnings] };
}

export const reconstructScan = (
  input: string,
  output: string,
  options: ReconstructOptions = {},
  progress: Progress = ignoreProgress,
): Promise<ReconstructionReport> =>
  withFileContext(input, () => runReconstruction(input, output, options, progress));
