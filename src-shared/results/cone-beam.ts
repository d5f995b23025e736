import type { Plane } from '../geometry/plane';
import type { Vec3 } from '../geometry/vector';
import type { Quality } from '../diagnostics/quality';

export type ProjectionFormat = 'plastimatch' | 'nrrd' | 'ompl' | 'rtk';

/** Two acquired views, or an acquired view and a mirrored one. */
export type PairKind = 'acquired' | 'mirrored';

export const PAIR_CHOICES = ['acquired', 'mirrored', 'both'] as const;
export type PairChoice = (typeof PAIR_CHOICES)[number];

/**
 * Where the object was at one view: turns about x, then y, then z through the isocentre, in degrees,
 * and then a shift in millimetres. The order is that of `POSE_NAMES`.
 */
export type ViewPose = readonly number[];

export const POSE_NAMES = ['tx', 'ty', 'tz', 'rx', 'ry', 'rz'] as const;

export interface ProjectionPlane {
  /** In the matrices' own coordinates. */
  readonly plane: Plane;
  readonly quality: Quality & {
    /** The correlation of the acquired and the mirrored views. */
    readonly symmetry: number;
    /** Its score minus that of the best clearly different plane. */
    readonly margin: number;
  };
  /** How far the plane moves between opposite halves of the object. */
  readonly uncertaintyDeg: number;
  readonly xTrajectory: {
    /** Between the acquired and the mirrored trajectory's planes: twice the tilt. */
    readonly angleDeg: number;
    readonly revealsInPlaneMotion: boolean;
  };
}

interface Change {
  readonly before: number;
  readonly after: number;
}

export interface MotionEstimate {
  /** One for each view, with a mean of zero. */
  readonly poses: readonly ViewPose[];
  /** False when the views gave no sign of motion. Every pose is then zero. */
  readonly moved: boolean;
  /** The pairs that were used, which can be fewer kinds than were asked for. */
  readonly pairs: PairChoice;
  /** The plane of the corrected scan, if mirrored pairs were used. */
  readonly plane?: Plane;
  /** The RMS difference within the pairs, divided by their RMS value. */
  readonly inconsistency: { readonly acquired: Change; readonly mirrored?: Change };
  /** The mean displacement of the object's projection by the correction. */
  readonly meanShiftMm: number;
  readonly quality: Quality;
}

/** The inconsistency of pairs of evenly spread views. NaN where two sources coincide. */
export interface ConsistencyGrid {
  readonly size: number;
  readonly values: Float32Array;
}

export interface PairEvidence {
  /** A few planes through both sources, each with its line a·column + b·row + c = 0 in both views. */
  readonly planes: readonly { readonly angleDeg: number; readonly lines: readonly Vec3[] }[];
  readonly anglesDeg: readonly number[];
  /** The derivative of the object's integral over each plane, as each view measures it. */
  readonly curves: readonly [Float32Array, Float32Array];
  readonly inconsistency: number;
}

export const MOTION_KNOT_RANGE = [2, 80] as const;
export const RECONSTRUCTION_VOXEL_RANGE_MM = [0.001, 50] as const;
/** In voxels. */
export const MAX_RECONSTRUCTION_SIDE = 2048;
