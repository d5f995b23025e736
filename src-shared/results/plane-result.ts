import type { Point } from '../geometry/affine';
import type { WorldBox } from '../geometry/box';
import type { Plane, PlaneAngles } from '../geometry/plane';
import type { Vec3 } from '../geometry/vector';
import type { ShiftNotice } from './midline-result';
import type { Quality } from '../diagnostics/quality';
import type { SubjectSize } from './subject-size';

export const METHODS = ['auto', 'surface', 'pca'] as const;
export type Method = (typeof METHODS)[number];

export const SURFACES = ['head', 'skull', 'brain'] as const;
export type Surface = (typeof SURFACES)[number];

/** Lengths are specified for an adult's head, and are scaled with the subject. */
export interface PlaneOptions {
  readonly method: Method;
  /** The surface used for ray casting and for the principal axes. */
  readonly surface: Surface;
  /** The intensity above which a voxel is inside that surface. It is estimated if absent. */
  readonly threshold?: number;
  /** The isotropic voxel size for `surface` and `pca`. */
  readonly resolutionMm: number;
  readonly rayStepDeg: number;
  readonly patchHeightDeg: number;
  readonly patchWidthDeg: number;
  readonly searchScopeDeg: number;
  readonly searchStepDeg: number;
  /** The distance below the vertex at which the neck is cut off. */
  readonly headHeightMm: number;
  /** The region of interest, in the scan's world coordinates. It is not scaled with the subject. */
  readonly box?: WorldBox;
}

export const DEFAULT_PLANE_OPTIONS: PlaneOptions = {
  method: 'auto',
  surface: 'head',
  resolutionMm: 2,
  rayStepDeg: 10,
  patchHeightDeg: 120,
  patchWidthDeg: 180,
  searchScopeDeg: 30,
  searchStepDeg: 15,
  headHeightMm: 180,
};

/** Fills in the defaults, and drops keys that are not plane options. */
export function resolvePlaneOptions(options: Partial<PlaneOptions>): PlaneOptions {
  const names = [...Object.keys(DEFAULT_PLANE_OPTIONS), 'threshold', 'box'];
  const definedEntries = Object.entries(options).filter(
    ([name, value]) => names.includes(name) && value !== undefined,
  );
  return { ...DEFAULT_PLANE_OPTIONS, ...Object.fromEntries(definedEntries) };
}

/** The minimum and maximum of each option. */
export const PLANE_OPTION_RANGES = {
  resolutionMm: [0.5, 10],
  rayStepDeg: [1, 45],
  patchHeightDeg: [1, 180],
  patchWidthDeg: [1, 180],
  searchScopeDeg: [1, 180],
  searchStepDeg: [0.5, 90],
  headHeightMm: [20, 2000],
} as const;

/** A direction from the centroid. Azimuth runs from right towards anterior, elevation upwards. */
export interface Direction {
  readonly azimuthDeg: number;
  readonly elevationDeg: number;
}

export interface ScoredDirection extends Direction {
  readonly score: number;
}

/**
 * Ray-surface intersections in row-major order. Entry i of a source and a target patch form a pair.
 */
export interface Patch {
  readonly centre: Direction;
  readonly rows: number;
  readonly columns: number;
  readonly points: readonly Point<'world'>[];
  /** Distances from the projection of the centroid onto the plane. */
  readonly radiiMm: readonly number[];
}

/** Two patches that are approximate mirror images in a plane. */
export interface PatchMatch {
  readonly plane: Plane;
  readonly source: Patch;
  readonly target: Patch;
  /**
   * The indices of the pairs that are excluded because a ray ends at the neck or the scan's
   * boundary.
   */
  readonly leftOut: readonly number[];
  readonly correlation: number;
}

/** One round of the search. `target` is the best candidate. */
export interface SearchRound extends PatchMatch {
  readonly scopeDeg: number;
  readonly stepDeg: number;
  /** Every target direction tried, with its correlation. */
  readonly candidates: readonly ScoredDirection[];
}

export interface SurfaceEvidence {
  readonly plane: Plane;
  readonly centroid: Point<'world'>;
  /** The outermost intersection of each ray from the centroid with the surface. */
  readonly rayEnds: readonly Point<'world'>[];
  readonly rounds: readonly SearchRound[];
  /**
   * The patches after the angles and the offset were fitted, starting from the last round's plane.
   */
  readonly fit: PatchMatch;
}

export interface PrincipalAxesEvidence {
  readonly plane: Plane;
  readonly centroid: Point<'world'>;
  /** Right-handed unit axes, in the order nearest to right, anterior and superior. */
  readonly axes: readonly [Vec3, Vec3, Vec3];
  /** Half-lengths, along those axes, of the solid ellipsoid with the same moments. */
  readonly semiAxesMm: Vec3;
  /** The `pitchDeg` for `createPlaneAlignment` that also aligns the other two axes. */
  readonly pitchDeg: number;
}

export interface RefinementStage {
  readonly name: string;
  readonly scaleMm: number;
  readonly plane: Plane;
  readonly score: number;
}

export interface InteriorEvidence {
  readonly plane: Plane;
  /** The symmetry score of each normal in the global search, at its best offset. */
  readonly candidates: readonly ScoredDirection[];
  readonly stages: readonly RefinementStage[];
}

/** A method that did not run, or found no foreground, has no entry. */
export interface Evidence {
  /** The intensity threshold between the head and the background. */
  readonly threshold?: number;
  readonly surface?: SurfaceEvidence;
  readonly pca?: PrincipalAxesEvidence;
  readonly interior?: InteriorEvidence;
}

export interface PlaneQuality extends Quality {
  /** The correlation of the head with its mirror image: 1 is perfect, and 0 is chance. */
  readonly symmetry: number;
  /** The fraction of the head whose mirror point is also in the head. */
  readonly overlap: number;
  /** The difference from the best distinct plane, in a score of the interior plus the outline. */
  readonly margin: number;
}

export interface PlaneResult {
  readonly method: Method;
  readonly plane: Plane;
  readonly angles: PlaneAngles;
  readonly offsetMm: number;
  /**
   * The estimated error, from the agreement between the planes of different regions of the head.
   */
  readonly uncertainty: { readonly angleDeg: number; readonly offsetMm: number };
  readonly quality: PlaneQuality;
  /** The size by which all lengths of the search were scaled. */
  readonly subject?: SubjectSize;
  /** Whether a human head of any size was recognised. Absent if the check did not run. */
  readonly showsHead?: boolean;
  /** For `auto`: whether the plane is that of the traced fissure, or of the head's mirror symmetry. */
  readonly fittedTo?: 'fissure' | 'symmetry';
  /** Present when the midline is shifted more than in a healthy head. */
  readonly midlineShift?: ShiftNotice;
  /** The resolved options. Absent for a plane that was refined from a given one. */
  readonly parameters?: PlaneOptions;
  readonly evidence: Evidence;
}
