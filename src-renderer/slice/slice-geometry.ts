import type { Point } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import { addScaled, cross, dot, subtract, type Vec3 } from '@shared/geometry/vector';
import type { Orientation } from '@shared/scans/series';
import { inject, type InjectionKey, type Ref } from 'vue';
import type { Size } from '../controls/element-size';
import type { ViewLink } from './view-link';

/** The unit directions that run to the right of the screen and down it. */
export interface ScreenAxes {
  readonly right: Vec3;
  readonly down: Vec3;
}

export function getScreenAxes(orientation: Orientation, radiological: boolean): ScreenAxes {
  if (orientation === 'sagittal') return { right: [0, -1, 0], down: [0, 0, -1] };
  return {
    right: [radiological ? -1 : 1, 0, 0],
    down: orientation === 'axial' ? [0, -1, 0] : [0, 0, -1],
  };
}

export type Pixel = readonly [x: number, y: number];

/** Where a view's section lies in world space, and how it maps to the view's CSS pixels. */
export interface SliceGeometry extends ScreenAxes, Size {
  /** Into the screen. */
  readonly normal: Vec3;
  readonly mmPerPx: number;
  toScreen(point: Vec3): Pixel;
  toWorld(pixel: Pixel): Point<'world'>;
  /** How far a point lies behind the section. */
  depthMm(point: Vec3): number;
}

export function createSliceGeometry(
  { right, down }: ScreenAxes,
  { crosshair, centre, fieldMm }: Omit<ViewLink, 'rulers'>,
  { width, height }: Size,
): SliceGeometry {
  const normal = cross(right, down);
  const mmPerPx = fieldMm / Math.max(1, Math.min(width, height));
  const middle = addScaled(centre, normal, dot(subtract(crosshair, centre), normal));
  const offsetMm = (point: Vec3, axis: Vec3): number => dot(subtract(point, middle), axis);
  return {
    right,
    down,
    normal,
    width,
    height,
    mmPerPx,
    toScreen: (point) => [
      width / 2 + offsetMm(point, right) / mmPerPx,
      height / 2 + offsetMm(point, down) / mmPerPx,
    ],
    toWorld: ([x, y]) =>
      addScaled(
        addScaled(middle, right, (x - width / 2) * mmPerPx),
        down,
        (y - height / 2) * mmPerPx,
      ),
    depthMm: (point) => offsetMm(point, normal),
  };
}

const getSectionKey = (view: SliceGeometry): string =>
  [view.toWorld([0, 0]), view.right, view.down, view.mmPerPx, view.width, view.height].join();

export const isSameSection = (a: SliceGeometry, b: SliceGeometry): boolean =>
  getSectionKey(a) === getSectionKey(b);

/** A plane within about 6° of the section has no line on it worth drawing. */
const MIN_CROSSING_SINE = 0.1;

export interface Trace {
  /** The line's point nearest the middle of the view. */
  readonly middle: Pixel;
  /** A unit step along the line. */
  readonly direction: Pixel;
}

/** The line in which a plane cuts the section. */
export function intersectSection(plane: Plane, view: SliceGeometry): Trace | undefined {
  const nx = dot(plane.normal, view.right);
  const ny = dot(plane.normal, view.down);
  const length = Math.hypot(nx, ny);
  if (length < MIN_CROSSING_SINE) return undefined;
  const x = view.width / 2;
  const y = view.height / 2;
  const awayMm = dot(plane.normal, subtract(plane.point, view.toWorld([x, y])));
  const steps = awayMm / view.mmPerPx / length ** 2;
  return { middle: [x + nx * steps, y + ny * steps], direction: [-ny / length, nx / length] };
}

export const getTracePoint = ({ middle, direction }: Trace, px: number): Pixel => [
  middle[0] + direction[0] * px,
  middle[1] + direction[1] * px,
];

/** The ends of the part of a line that lies at least `insetPx` inside the view, if any does. */
export function clipTrace(trace: Trace, { width, height }: Size, insetPx = 0): Pixel[] | undefined {
  const spans = [width, height].map((size, axis) =>
    [insetPx, size - insetPx].map(
      (edge) => (edge - trace.middle[axis]) / (trace.direction[axis] || Number.MIN_VALUE),
    ),
  );
  const from = Math.max(...spans.map((span) => Math.min(...span)));
  const to = Math.min(...spans.map((span) => Math.max(...span)));
  return from < to ? [getTracePoint(trace, from), getTracePoint(trace, to)] : undefined;
}

export const SLICE_GEOMETRY: InjectionKey<Readonly<Ref<SliceGeometry>>> = Symbol('slice geometry');

/** For a component in a slice view's slot. */
export const useSliceGeometry = (): Readonly<Ref<SliceGeometry>> => inject(SLICE_GEOMETRY)!;

/** Where a pointer event lies in a view's drawing. */
export function getEventPixel(event: MouseEvent, view: Element): Pixel {
  const { left, top } = view.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}
