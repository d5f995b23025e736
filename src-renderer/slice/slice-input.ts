import { transformVector, transformPoint, invertAffine, type Point } from '@shared/geometry/affine';
import { getGridCorners } from '@shared/geometry/grid';
import { addScaled, clamp, dot, scale, subtract, add, type Vec3 } from '@shared/geometry/vector';
import { trackDrag, type DragHandlers } from '../controls/pointer-drag';
import { scaleToSubject } from '../state/subject';
import { dragWindow } from './grey-window';
import { getWorldFromVoxel } from './sample-section';
import { getEventPixel } from './slice-geometry';
import type { Picture } from './slice-painter';
import type { ViewLink } from './view-link';
import { viewing, type Tool } from './viewing';

export interface SliceDrag {
  readonly start: Point<'world'>;
  readonly point: Point<'world'>;
  readonly done: boolean;
}

export interface SliceTarget {
  picture(): Picture;
  link(): ViewLink;
  /** Whether the view's owner takes left drags in place of the crosshair. */
  claimsDrags(): boolean;
  /** Whether it takes clicks too. */
  claimsClicks(): boolean;
  pick(point: Point<'world'>, event: PointerEvent): void;
  drag(drag: SliceDrag): void;
}

/** How far the view of an adult's head zooms in and out. */
const MIN_FIELD_MM = 2;
const MAX_FIELD_MM = 5000;
const ZOOM_DRAG_PX = 200;
const ZOOM_WHEEL_PX = 500;
/** A trackpad sends many small steps; this much of them makes one notch of a wheel. */
const NOTCH_PX = 40;
const PAGE_SLICES = 10;
const KEY_ZOOM = 1.25;

function zoom(link: ViewLink, factor: number, about: Vec3 = link.centre): void {
  const fieldMm = clamp(
    link.fieldMm / factor,
    scaleToSubject(MIN_FIELD_MM),
    scaleToSubject(MAX_FIELD_MM),
  );
  link.centre = add(about, scale(subtract(link.centre, about), fieldMm / link.fieldMm));
  link.fieldMm = fieldMm;
}

/** Moves by whole voxels, towards the right, front or top, and never out of the volume. */
function scroll({ base, view }: Picture, link: ViewLink, slices: number): void {
  const toWorld = getWorldFromVoxel(base);
  const stepMm = 1 / Math.max(...transformVector(invertAffine(toWorld), view.normal).map(Math.abs));
  const leading = view.normal.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const corners = getGridCorners(base.volume).map((p) =>
    base.transform ? transformPoint(base.transform, p) : p,
  );
  const depths = corners.map((corner) => dot(subtract(corner, link.crosshair), view.normal));
  const requestedMm = slices * stepMm * Math.sign(leading);
  const moveMm = clamp(requestedMm, Math.min(...depths), Math.max(...depths));
  link.crosshair = addScaled(link.crosshair, view.normal, moveMm);
}

function selectTool({ button, shiftKey, ctrlKey, metaKey }: PointerEvent): Tool {
  if (button === 1 || (button === 0 && shiftKey && viewing.tool !== 'crosshair')) return 'pan';
  if (button === 2) return ctrlKey || metaKey ? 'zoom' : 'window';
  return viewing.tool;
}

function createDragHandlers(down: PointerEvent, target: SliceTarget): DragHandlers {
  const element = down.currentTarget as Element;
  const { view, window } = target.picture();
  const link = target.link();
  const getWorldPoint = (event: PointerEvent): Vec3 => view.toWorld(getEventPixel(event, element));
  const start = getWorldPoint(down);
  const earlierRulers = link.rulers;
  const pan: DragHandlers['move'] = (_, dx, dy) => {
    const moved = add(scale(view.right, dx), scale(view.down, dy));
    link.centre = addScaled(link.centre, moved, -view.mmPerPx);
  };
  const point: DragHandlers = {
    move(event, dx, dy) {
      if (down.shiftKey) pan(event, dx, dy);
      else if (target.claimsDrags())
        target.drag({ start, point: getWorldPoint(event), done: false });
      else link.crosshair = getWorldPoint(event);
    },
    end(event, moved) {
      if (!moved) {
        if (!target.claimsClicks()) link.crosshair = start;
        target.pick(start, event);
      } else if (target.claimsDrags() && !down.shiftKey) {
        target.drag({ start, point: getWorldPoint(event), done: true });
      }
    },
  };
  const gestures: Record<Tool, DragHandlers> = {
    crosshair: point,
    pan: { move: pan },
    window: { move: (_, dx, dy) => dragWindow(window, dx, dy) },
    zoom: { move: (_, __, dy) => zoom(link, Math.exp(-dy / ZOOM_DRAG_PX), start) },
    ruler: { move: (event) => (link.rulers = [...earlierRulers, [start, getWorldPoint(event)]]) },
  };
  return gestures[selectTool(down)];
}

export interface SliceInput {
  press(event: PointerEvent): void;
  wheel(event: WheelEvent): void;
  key(event: KeyboardEvent): void;
}

export function createSliceInput(target: SliceTarget): SliceInput {
  let wheelPx = 0;
  const step = (slices: number): void => scroll(target.picture(), target.link(), slices);
  const keys: Record<string, () => void> = {
    ArrowUp: () => step(1),
    ArrowDown: () => step(-1),
    PageUp: () => step(PAGE_SLICES),
    PageDown: () => step(-PAGE_SLICES),
    '+': () => zoom(target.link(), KEY_ZOOM),
    '=': () => zoom(target.link(), KEY_ZOOM),
    '-': () => zoom(target.link(), 1 / KEY_ZOOM),
  };
  return {
    press: (event) => trackDrag(event, createDragHandlers(event, target)),
    wheel(event) {
      if (event.ctrlKey || event.metaKey) {
        const about = target
          .picture()
          .view.toWorld(getEventPixel(event, event.currentTarget as Element));
        return zoom(target.link(), Math.exp(-event.deltaY / ZOOM_WHEEL_PX), about);
      }
      wheelPx += event.deltaMode === event.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * NOTCH_PX;
      if (Math.abs(wheelPx) < NOTCH_PX) return;
      step(-Math.sign(wheelPx));
      wheelPx = 0;
    },
    key(event) {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    },
  };
}
