import type { Affine } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import type { Vec3 } from '@shared/geometry/vector';
import type { Mesh } from '@shared/geometry/mesh';

interface ItemStyle {
  /** `#rrggbb`. */
  readonly colour?: string;
  readonly opacity?: number;
  /** Moves the item. Changing it costs nothing, however large the item is. */
  readonly transform?: Affine;
}

export interface MeshItem extends ItemStyle {
  readonly kind: 'mesh';
  readonly mesh: Mesh;
  /** Red, green and blue of each vertex, in place of `colour`. */
  readonly colours?: Uint8Array;
}

/** A translucent square with an outline, centred on the plane's point. */
export interface PlaneItem extends ItemStyle {
  readonly kind: 'plane';
  readonly plane: Plane;
  readonly sizeMm: number;
}

export interface LinesItem extends ItemStyle {
  readonly kind: 'lines';
  /** Each is a run of points. */
  readonly lines: readonly (readonly Vec3[])[];
  readonly widthPx?: number;
}

export interface PointsItem extends ItemStyle {
  readonly kind: 'points';
  readonly points: readonly Vec3[];
  readonly sizePx?: number;
}

export interface LabelItem extends ItemStyle {
  readonly kind: 'label';
  readonly point: Vec3;
  readonly text: string;
}

export type SolidItem = MeshItem | PlaneItem | LinesItem | PointsItem;

/** Geometry is sent to the GPU again only when `mesh`, `lines` or `points` is a new object. */
export type SceneItem = SolidItem | LabelItem;
