import type { Affine, Point } from '../geometry/affine';
import type { Vec3 } from '../geometry/vector';
import type { Quality } from '../diagnostics/quality';

export const AXIS_NAMES = ['long', 'middle', 'short'] as const;
export const DEFAULT_BODY_VOXEL_MM = 0.5;
export const BODY_VOXEL_RANGE_MM = [0.01, 20] as const;
/** Above cartilage, tendon and noise, and below thin cortex. */
export const BONE_HU = 200;

export const WEIGHTINGS = ['density', 'uniform'] as const;
export type Weighting = (typeof WEIGHTINGS)[number];

export type Axes = readonly [Vec3, Vec3, Vec3];

/** An organ's frame and size. In its own coordinates x is the long axis and z the short one. */
export interface BodyMeasurements {
  readonly centre: Point<'world'>;
  /** Unit rows, longest first, right-handed. */
  readonly axes: Axes;
  readonly transform: Affine<'world', 'body'>;
  readonly volumeMm3: number;
  readonly areaMm2: number;
  /** Length, width and height: from end to end along each axis. */
  readonly extentsMm: Vec3;
  /** The coordinates of the organ's ends along each axis, relative to its centre. */
  readonly boundsMm: { readonly low: Vec3; readonly high: Vec3 };
  /** The standard deviation of the mass along each axis. */
  readonly spreadMm: Vec3;
  /**
   * The rotation from the scanner's axes to the body axes, as Euler angles and as one angle, in
   * degrees.
   */
  readonly rotation: Readonly<Record<'yaw' | 'roll' | 'pitch' | 'angle', number>>;
  readonly meanValue: number;
  readonly weighting: Weighting;
  /** The intensity threshold of the segmentation, if one was used. */
  readonly threshold?: number;
  readonly quality: Quality;
}

/** A plane normal to `direction`, which is in body coordinates. */
export interface SectionPosition {
  readonly direction: Vec3;
  readonly at: number;
  /** `mm` is measured from the centre, and `%` from the organ's negative end. */
  readonly unit: 'mm' | '%';
}

export interface SectionMeasurements {
  readonly direction: Vec3;
  readonly distanceMm: number;
  readonly percent: number;
  readonly areaMm2: number;
  /** Null where the section misses the organ. */
  readonly meanValue: number | null;
}

export interface DistanceSummary {
  readonly meanMm: number;
  readonly medianMm: number;
  readonly rmsMm: number;
  readonly percentile95Mm: number;
  readonly maxMm: number;
}

export interface MirrorMeasurements {
  /** The reflection and the fit together. Its determinant is −1. */
  readonly transform: Affine<'world', 'world'>;
  readonly mirroredToOther: DistanceSummary;
  readonly otherToMirrored: DistanceSummary;
  readonly quality: Quality;
}

/** One organ of an average. */
export interface AveragedOrganReport extends BodyMeasurements {
  readonly input: string;
  /** Whether it was reflected before averaging. */
  readonly mirrored: boolean;
}
