import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  composeAffines,
  computeDeterminant,
  invertAffine,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { getSpacingMm, countVoxels, type Grid } from '@shared/geometry/grid';
import type { Interpolation } from '@shared/scans/interpolation';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { TransformGrids } from '@shared/results/report';
import { planLabelExchange } from '../../core/regions/exchange-labels';
import type { SliceGrid } from '../../core/reslice/slice-grid';
import { getBackgroundValue } from '../../core/volume/hounsfield';
import { resamplePhase } from '../../core/resample/phase';
import {
  resampleInSlabs,
  toStoredChunks,
  type ResampleOptions,
} from '../../core/resample/resample';
import { resampleByKind, type ResampleByKindOptions } from '../../core/resample/resample-by-kind';
import { selectInterpolationMethod } from '../../core/resample/select-method';
import { checkOutputSize } from '../../core/volume/size-limit';
import { checkRotatable, rotateComponents } from '../../core/volume/vector-field';
import {
  VOXEL_ARRAYS,
  countFrames,
  getScaling,
  getVoxelType,
  type Image,
  type Volume,
  type VoxelArray,
} from '../../core/volume/volume';
import type { VoxelStream } from '../../core/volume/voxel-stream';
import type { OutputGuard } from '../../io/output/output-names';
import { getScanComponents } from '../../io/scans/provenance';
import { countScanFrames } from '../../io/scans/frame-count';
import { getScanKind } from '../../io/scans/classify-scan';
import type { Scan } from '../../io/scans/scan';
import type { WriteOptions } from '../../io/scans/write-scan';

/** A rigid transform and an output grid. Without a grid, only the affine changes. */
export interface ResamplePlan<To extends Space> {
  readonly transform: Affine<'world', To>;
  readonly grid?: SliceGrid<To>;
}

export interface InterpolationOptions {
  /** The default is `auto`. */
  readonly interpolation?: Interpolation;
  /** The interpolation was requested for this one file, so it applies even to a label map. */
  readonly interpolateLabels?: boolean;
  /**
   * The first frame on the output grid, if the caller has already resampled it as intensities with
   * these options. A scan that is such a frame is then streamed from it.
   */
  readonly resampledFrame?: Image<Space>;
}

/** The kind of file to write. Without a format, the output's name decides. */
export type Encoding = Pick<WriteOptions, 'format' | 'orientation' | 'thicknessMm'>;

export interface Output {
  readonly path: string;
  readonly encoding?: Encoding;
  readonly guard?: OutputGuard;
  /** How a DICOM series is named, and with which others it belongs. */
  readonly filing?: Pick<
    WriteOptions,
    'label' | 'worldReference' | 'outputFromWorld' | 'seriesSet' | 'studyScan' | 'segmentedScan'
  >;
}

export type ResamplableScan = Pick<Scan, 'volume' | 'acquired' | 'kind' | 'components'>;

function getOutputGrid<To extends Space>(
  source: Grid,
  { grid, transform }: ResamplePlan<To>,
): Grid<To> {
  if (grid) return { shape: grid.shape, affine: grid.affine };
  return { shape: source.shape, affine: composeAffines(transform, source.affine) };
}

/** The input and output grids, without their voxels. */
export function getPlanGrids({ shape, affine }: Grid, plan?: ResamplePlan<Space>): TransformGrids {
  return { input: { shape, affine }, output: plan && getOutputGrid({ shape, affine }, plan) };
}

/** Another scan's grid. A source with thinner slices is averaged over that grid's slice thickness. */
export function createSliceGridLike<To extends Space>(grid: Grid<To>, source: Grid): SliceGrid<To> {
  const slices = getSpacingMm(grid)[2] / Math.max(...getSpacingMm(source));
  const samplesPerSlice = Math.max(1, Math.floor(slices + 0.01));
  return { shape: grid.shape, affine: grid.affine, samplesPerSlice };
}

function getResampleOptions<To extends Space>(
  scan: ResamplableScan,
  { transform, grid }: ResamplePlan<To>,
  { interpolation, interpolateLabels }: InterpolationOptions,
  frameCount?: number,
): ResampleByKindOptions<'world', To> {
  const kind = getScanKind(scan);
  const applies = kind !== 'labels' || interpolateLabels || interpolation === 'nearest';
  return {
    // An eigenvector has no sign, so a blend of two can cancel.
    interpolation: scan.components?.isAxial
      ? 'nearest'
      : selectInterpolationMethod(scan.volume, kind, applies ? interpolation : 'auto', frameCount),
    samplesPerSlice: grid?.samplesPerSlice,
    sourceFromTarget: invertAffine(transform),
    acquired: scan.acquired,
    keepsLabelCentres: interpolation !== 'nearest' && !scan.acquired,
  };
}

export interface ResampledScan<To extends Space> {
  readonly volume: Volume<To>;
  readonly warnings: readonly Diagnostic[];
}

function resampleVoxels<To extends Space>(
  scan: ResamplableScan,
  plan: ResamplePlan<To>,
  options: ResampleByKindOptions<'world', To>,
): ResampledScan<To> {
  if (!plan.grid)
    return { volume: { ...scan.volume, ...getOutputGrid(scan.volume, plan) }, warnings: [] };
  const kind = getScanKind(scan);
  const { volume, lostLabels } = resampleByKind(scan.volume, kind, plan.grid, options);
  const warnings: Diagnostic[] = [];
  if (
    kind === 'labels' &&
    (options.interpolation === 'linear' || options.interpolation === 'cubic')
  ) {
    warnings.push(createDiagnostic('resample.labels-interpolated'));
  }
  if (lostLabels.length > 0)
    warnings.push(createDiagnostic('resample.labels-lost', { labels: lostLabels }));
  return { volume, warnings };
}

/** Under a reflection, a FreeSurfer segmentation gets the labels of the sides that it will be on. */
function exchangeSideLabels(
  scan: ResamplableScan,
  transform: Affine<'world', Space>,
): { source: ResamplableScan; warnings: Diagnostic[] } {
  const { volume, acquired } = scan;
  const isMirroredLabelMap = computeDeterminant(transform) < 0 && getScanKind(scan) === 'labels';
  const exchange = isMirroredLabelMap ? planLabelExchange(volume) : undefined;
  if (!exchange) return { source: scan, warnings: [] };
  const { exchangeLabels, unknownLabels } = exchange;
  return {
    source: {
      kind: 'labels',
      volume: { ...volume, data: exchangeLabels(volume.data) },
      acquired: acquired && { ...acquired, data: exchangeLabels(acquired.data) },
    },
    warnings: [createDiagnostic('resample.labels-exchanged', { unknownLabels })],
  };
}

/** Resamples every frame once, as the scan's kind needs, and rotates vectors and tensors. */
export function resampleScan<To extends Space>(
  scan: ResamplableScan,
  plan: ResamplePlan<To>,
  options: InterpolationOptions = {},
  progress: Progress = ignoreProgress,
): ResampledScan<To> {
  checkRotatable(scan.components, plan.transform, plan.grid !== undefined);
  const { source, warnings } = exchangeSideLabels(scan, plan.transform);
  const resampled = resampleVoxels(source, plan, {
    ...getResampleOptions(source, plan, options),
    progress,
  });
  const components = getScanComponents(scan);
  if (!components) return { ...resampled, warnings: [...warnings, ...resampled.warnings] };
  return {
    ...resampled,
    volume: rotateComponents(resampled.volume, components, scan.volume.affine, plan.transform),
  };
}

/** Everything that determines the output's voxels. Numbers are rounded to 7 decimals. */
function listDigestInputs<To extends Space>(
  scan: ResamplableScan,
  plan: ResamplePlan<To>,
  { interpolation, samplesPerSlice = 1 }: ResampleOptions<'world', To>,
): (string | VoxelArray)[] {
  const { volume, acquired } = scan;
  const { shape, affine } = getOutputGrid(volume, plan);
  const sourceFromOutput = composeAffines(
    invertAffine(volume.affine),
    composeAffines(invertAffine(plan.transform), affine),
  );
  const source = [volume.shape, acquired?.positions, getScanKind(scan), getBackgroundValue(volume)];
  const settings = [source, shape, sourceFromOutput, interpolation, samplesPerSlice];
  const roundNumber = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? Math.round(value * 1e7) : value;
  return [JSON.stringify(settings, roundNumber), acquired?.data ?? volume.data];
}

/**
 * The voxels of `resampleScan`, computed slab by slab while they are written. `volume` has no data.
 * Label maps, vectors and tensors need all their voxels at once, so they cannot be streamed.
 */
export function resampleScanAsStream<To extends Space>(
  scan: Scan,
  plan: ResamplePlan<To>,
  options: InterpolationOptions,
  progress: Progress,
): ResampledScan<To> & { readonly stream: VoxelStream } {
  const { volume, run } = scan;
  const kind = getScanKind(scan);
  const frames = countScanFrames(scan);
  const Voxels = VOXEL_ARRAYS[getVoxelType(volume.data)];
  const outputGrid = getOutputGrid(volume, plan);
  checkOutputSize(outputGrid.shape, {
    frames: run ? 1 : frames,
    voxels: run ? countVoxels(volume) : volume.data.length,
    bytesPerVoxel: Voxels.BYTES_PER_ELEMENT,
  });
  const resampleOptions = getResampleOptions(scan, plan, options, frames);
  const { slope, intercept } = getScaling(volume);
  // Floats would lose the exact values that nearest neighbour copies, or those beside a large intercept.
  const fitsInFloats =
    resampleOptions.interpolation !== 'nearest' && Math.abs(intercept / slope) <= 2 ** 16;
  const isOneInterpolatedFrame = frames === 1 && kind === 'intensities' && fitsInFloats;
  async function* readChunks(): AsyncGenerator<VoxelArray> {
    if (options.resampledFrame && isOneInterpolatedFrame)
      return yield* toStoredChunks(options.resampledFrame, volume);
    let framesDone = 0;
    for await (const data of run?.readChunks() ?? [volume.data]) {
      const chunk = { ...volume, data };
      const start = framesDone / frames;
      framesDone += countFrames(chunk);
      const chunkOptions = {
        ...resampleOptions,
        progress: scaleProgress(progress, start, framesDone / frames),
      };
      if (!plan.grid) yield data;
      else if (kind === 'phase') yield resamplePhase(chunk, plan.grid, chunkOptions).data;
      else yield* resampleInSlabs(chunk, plan.grid, chunkOptions);
    }
  }
  return {
    volume: { ...outputGrid, scaling: volume.scaling, data: new Voxels(0) },
    warnings: [],
    stream: {
      frames,
      readChunks,
      digestInputs: run ? undefined : listDigestInputs(scan, plan, resampleOptions),
    },
  };
}
