import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import {
  PAIR_CHOICES,
  type ConsistencyGrid,
  type MotionEstimate,
  type PairEvidence,
  type ProjectionPlane,
} from '../results/cone-beam';
import type { Plane } from '../geometry/plane';
import { AXIS_CODES } from '../geometry/scanner-axes';
import type { Vec3 } from '../geometry/vector';
import { defineCall, grantIdSchema } from './contract';
import type { DisplayVolume } from './scans';

const scan = z.object({
  /** Absent for the demonstration. */
  source: grantIdSchema.optional(),
  /** The views are raw intensities, whose air level is to be estimated. */
  raw: z.boolean().default(false),
  /** The patient's directions along the matrices' x, y and z, as `--axes` takes them. */
  axes: z.enum(AXIS_CODES).optional(),
});
export type ProjectionSource = z.input<typeof scan>;

const pairs = z.enum(PAIR_CHOICES);
/**
 * `correctedBy` selects the motion-corrected matrices. Without it, the acquired matrices are used.
 */
const state = { scan, correctedBy: pairs.optional() };
const view = z.number().int().min(0);

export interface OpenedProjections extends ProjectionPlane {
  readonly views: number;
  readonly detector: readonly [number, number];
  readonly arcDeg: number;
  /** False when the matrices do not say which side is the patient's left. */
  readonly orientationKnown: boolean;
  readonly warnings: readonly Diagnostic[];
}

export interface ScanGeometry {
  readonly plane: Plane;
  readonly sources: readonly Vec3[];
  readonly grid: ConsistencyGrid;
}

export interface ViewPairComparison {
  /** One slice per view, whose world coordinates are the detector's columns and rows. */
  readonly images: readonly DisplayVolume[];
  /** Absent when the two sources coincide. */
  readonly evidence?: PairEvidence;
}

export interface MotionResponse extends MotionEstimate {
  readonly warnings: readonly Diagnostic[];
}

export const openProjectionsCall = defineCall('cone-beam.open', {
  scan,
}).returning<OpenedProjections>();

export const getScanGeometryCall = defineCall(
  'cone-beam.geometry',
  state,
).returning<ScanGeometry>();

export const getViewPairCall = defineCall('cone-beam.pair', {
  ...state,
  views: z.tuple([view, view]),
  mirrored: z.boolean(),
}).returning<ViewPairComparison>();

export const findMotionCall = defineCall('cone-beam.motion', {
  scan,
  pairs,
}).returning<MotionResponse>();

/** A quick, coarse reconstruction. */
export const previewVolumeCall = defineCall('cone-beam.preview', {
  scan,
  pairs,
  isCorrected: z.boolean(),
}).returning<DisplayVolume>();

export const saveVolumeCall = defineCall('cone-beam.saveVolume', {
  scan,
  pairs,
  target: grantIdSchema,
}).returning<Diagnostic[]>();

export const saveCorrectedCall = defineCall('cone-beam.saveCorrected', {
  scan: scan.refine(({ source }) => source, 'must be a directory'),
  pairs,
  target: grantIdSchema,
}).returning<Diagnostic[]>();
