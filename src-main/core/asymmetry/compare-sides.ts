import { createDiagnostic, withSeverity } from '@shared/diagnostics/diagnostic';
import { createQuality, withReviewReasons, type Quality } from '@shared/diagnostics/quality';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import type { Plane } from '@shared/geometry/plane';
import { scale as scaleVector } from '@shared/geometry/vector';
import {
  DEFAULT_SMALLEST_ML,
  DEFAULT_TOLERANCE_MM,
  ASYMMETRY_RANGES,
  FINDINGS_NOTE,
  HOUNSFIELD_PER_PERCENT,
  type AsymmetryQuantity,
  type AsymmetryResult,
} from '@shared/results/asymmetry-result';
import type { AsymmetryOptions } from '@shared/schemas/asymmetry-options';
import type { PlacedTemplate } from '../brain/atlas';
import { measureSubject, scaleToAdultSize, scaleWorld } from '../plane/subject-size';
import { resampleInSlabs, resample } from '../resample/resample';
import { listMaskIndices } from '../volume/masks';
import { dilate } from '../volume/morphology';
import { createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import type { VoxelStream } from '../volume/voxel-stream';
import { computeMirrorDifference } from './difference';
import { findCandidates } from './find-candidates';
import { computeIndexMap } from './index-map';
import { computeLobeIndices } from './lobes';
import {
  createBrainPair,
  createWholeScanPair,
  getMirrorIndex,
  type MirrorPair,
} from './mirror-pair';
import { findDefectSide } from './skull-defect';
import { createOutlinedMask, type Candidate, type OutlineLabels } from './outlines';

/**
 * Healthy sides differ by nearly this much. Cortex has several times the uptake and flow of white
 * matter, so there the folds differ by more. A lower value gives findings in healthy heads.
 */
const MIN_THRESHOLD_PERCENT: Readonly<Record<AsymmetryQuantity, number>> = {
  anatomy: 13,
  activity: 22,
  flow: 22,
  time: 40,
};
/** Scans with stronger contrast, such as T2, differ more everywhere. */
const THRESHOLD_PER_SPREAD = 2.2;
/** A scan of the neck shows little more of the brain than this fraction. */
const MIN_COVERAGE = 0.02;
const FULL_COVERAGE = 0.85;
/** A T2 with wide sulci reaches about half of this. */
const MAX_SPREAD_PERCENT = 40;
const STORED_STEP_PERCENT = 0.01;

export interface ComparisonOptions extends AsymmetryOptions {
  readonly quantity: AsymmetryQuantity;
}

export interface SideComparison {
  readonly result: Omit<AsymmetryResult, 'findings'>;
  /** In percent, on a grid of its own that is symmetric about the plane. */
  readonly map: Image;
  readonly candidates: readonly Candidate[];
  /** The minimum volume of a finding, at the subject's size. */
  readonly smallestMl: number;
  /** The difference that a finding without a seed must reach. It is 0 unless the user gave a threshold. */
  readonly minUnseededPercent: number;
  /** See `MirrorPair`. */
  readonly reduced: Volume;
  /** The cranial cavity, if the scan is a CT of the head. */
  readonly cavity?: Mask;
}

function selectThreshold(
  { thresholdPercent, thresholdHu, quantity }: ComparisonOptions,
  spreadPercent: number,
): number {
  if (thresholdHu !== undefined) return thresholdHu / HOUNSFIELD_PER_PERCENT;
  return (
    thresholdPercent ??
    Math.round(Math.max(MIN_THRESHOLD_PERCENT[quantity], THRESHOLD_PER_SPREAD * spreadPercent))
  );
}

function assessComparison(
  { coverage, atlas }: MirrorPair,
  placed: PlacedTemplate | undefined,
  spreadPercent: number,
): Quality {
  const region = atlas ? 'brain' : 'all';
  const hasNoHead = placed?.isHead === false;
  return createQuality(
    [
      coverage < FULL_COVERAGE &&
        withSeverity(
          createDiagnostic('asymmetry.partly-visible', { region, fraction: coverage }),
          coverage < MIN_COVERAGE ? 'error' : 'review',
        ),
      hasNoHead && placed.sizeDiagnostic,
      hasNoHead && createDiagnostic('asymmetry.no-head'),
      atlas &&
        spreadPercent > MAX_SPREAD_PERCENT &&
        createDiagnostic('asymmetry.noisy', { spreadPercent, maxPercent: MAX_SPREAD_PERCENT }),
    ],
    [createDiagnostic('asymmetry.fully-visible', { region })],
  );
}

function compareAtAdultSize(
  volume: Volume,
  plane: Plane,
  placed: PlacedTemplate | undefined,
  options: ComparisonOptions,
): SideComparison {
  const {
    quantity,
    measure = 'difference',
    toleranceMm = DEFAULT_TOLERANCE_MM,
    smallestMl = DEFAULT_SMALLEST_ML,
  } = options;
  const isFunctional = quantity !== 'anatomy';
  const pair = placed?.isHead
    ? createBrainPair(volume, plane, placed, isFunctional)
    : createWholeScanPair(volume, plane);
  const difference = computeMirrorDifference(pair, toleranceMm, quantity);
  const thresholdPercent = selectThreshold(options, difference.spreadPercent);
  const minUnseededPercent =
    (options.thresholdHu ?? options.thresholdPercent) === undefined ? 0 : thresholdPercent;
  const defectSide = pair.cavity ? findDefectSide(pair) : undefined;
  const result: SideComparison['result'] = {
    note: FINDINGS_NOTE,
    region: pair.atlas ? 'brain' : 'all',
    quantity,
    measure,
    ...(isFunctional && placed?.isHead && { lobes: computeLobeIndices(pair, placed) }),
    thresholdPercent,
    ...(pair.isCt && {
      thresholdHu: Number((thresholdPercent * HOUNSFIELD_PER_PERCENT).toFixed(1)),
    }),
    toleranceMm,
    plane,
    quality: withReviewReasons(assessComparison(pair, placed, difference.spreadPercent), [
      defectSide && createDiagnostic('asymmetry.skull-defect', { side: defectSide }),
    ]),
  };
  return {
    result,
    map: measure === 'index' ? computeIndexMap(pair) : difference.map,
    candidates: findCandidates(volume, pair, difference, {
      plane,
      quantity,
      thresholdPercent,
      minUnseededPercent,
      smallestMl,
      defectSide,
    }),
    minUnseededPercent,
    smallestMl,
    reduced: pair.reduced,
    cavity: pair.cavity,
  };
}

const scaleCandidate = (
  { finding, mask, lowFlow, ...rest }: Candidate,
  scale: number,
): Candidate => ({
  ...rest,
  finding: { ...finding, centre: scaleVector(finding.centre, scale) },
  mask: scaleWorld(mask, scale),
  lowFlow: lowFlow && scaleWorld(lowFlow, scale),
});

/**
 * Compares a scan with its mirror image: within the brain if `placed` is a head, and otherwise as a
 * whole. A subject that is smaller than an adult is scaled up, so that every length suits it.
 */
export function compareSides(
  volume: Volume,
  plane: Plane,
  placed: PlacedTemplate | undefined,
  options: ComparisonOptions,
): SideComparison {
  const subject = placed?.isHead ? undefined : measureSubject(volume);
  if (!subject || subject.scale >= 1) return compareAtAdultSize(volume, plane, placed, options);
  const { scale } = subject;
  const { toleranceMm, smallestMl } = options;
  const scaled = compareAtAdultSize(
    scaleToAdultSize(volume, subject),
    { ...plane, point: scaleVector(plane.point, 1 / scale) },
    placed,
    {
      ...options,
      toleranceMm: toleranceMm && Math.min(ASYMMETRY_RANGES.toleranceMm[1], toleranceMm / scale),
      smallestMl: smallestMl && smallestMl / scale ** 3,
    },
  );
  return {
    ...scaled,
    result: { ...scaled.result, plane, toleranceMm: scaled.result.toleranceMm * scale },
    map: scaleWorld(scaled.map, scale),
    reduced: scaleWorld(scaled.reduced, scale),
    candidates: scaled.candidates.map((candidate) => scaleCandidate(candidate, scale)),
    smallestMl: scaled.smallestMl * scale ** 3,
  };
}

/** The map within the outlines, and 0 elsewhere. A margin of one voxel lets its edge be interpolated. */
export function maskMapToOutlines(map: Image, outlines: OutlineLabels): Image {
  const outlined = createOutlinedMask(outlines, map);
  const data = new Float32Array(map.data.length);
  for (const index of listMaskIndices(dilate(outlined, getSpacingMm(map)[0]))) {
    if (outlined.data[index] || !outlined.data[getMirrorIndex(map, index)])
      data[index] = map.data[index];
  }
  return createVolume(map, data);
}

const MAP_RESAMPLING = { interpolation: 'linear', outside: 0 } as const;

/** The map as 16-bit hundredths of a percent. */
function quantiseMap(map: Image): Volume {
  const data = new Int16Array(map.data.length);
  for (let index = 0; index < data.length; index++)
    data[index] = Math.round(map.data[index] / STORED_STEP_PERCENT);
  return { ...createVolume(map, data), scaling: { slope: STORED_STEP_PERCENT, intercept: 0 } };
}

/** The map on another grid, stored as 16-bit hundredths of a percent. */
export const resampleAsymmetryMap = (map: Image, grid: Grid): Volume =>
  resample(quantiseMap(map), grid, MAP_RESAMPLING);

/** As `resampleAsymmetryMap`, with voxels that are computed while they are written. */
export function streamAsymmetryMap(
  map: Image,
  grid: Grid,
): { volume: Volume; stream: VoxelStream } {
  const stored = quantiseMap(map);
  return {
    volume: { ...createVolume(grid, new Int16Array()), scaling: stored.scaling },
    stream: { frames: 1, readChunks: () => resampleInSlabs(stored, grid, MAP_RESAMPLING) },
  };
}
