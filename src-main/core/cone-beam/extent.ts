import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Vec3 } from '@shared/geometry/vector';
import {
  getPixelSizeAtPoint,
  findPointNearestLines,
  projectToPixel,
  getPixelRay,
  getSourcePosition,
} from './camera';
import { sampleIndicesEvenly, type Projections } from './projections';

/** The object's position and size, estimated from its projections. */
export interface ObjectExtent {
  /** Its centre of mass. */
  readonly centre: Vec3;
  readonly radiusMm: number;
  /** A typical view's largest line integral. */
  readonly peak: number;
  /** The fraction of the detector's border that the object covers. */
  readonly borderFraction: number;
}

const VIEWS_MEASURED = 24;
/**
 * The fraction of the peak above which a pixel belongs to the object: above noise, and below a
 * head's thin edges.
 */
const SHADOW_LEVEL = 0.1;
const RADIUS_MARGIN = 1.05;

/** The pixels of one view that belong to the object. */
interface Shadow {
  readonly peak: number;
  /** The column and row of the centre of mass. */
  readonly centre: readonly [number, number];
  /** The first and the last pixel of each row, as column and row. */
  readonly outline: readonly (readonly [number, number])[];
  readonly borderPixelCount: number;
}

function measureShadow(view: Float32Array, width: number, height: number): Shadow {
  let peak = 0;
  for (let i = 0; i < view.length; i++) if (view[i] > peak) peak = view[i];
  const outline: [number, number][] = [];
  let mass = 0;
  let across = 0;
  let down = 0;
  let borderPixelCount = 0;
  for (let v = 0; v < height; v++) {
    let first = -1;
    let last = -1;
    for (let u = 0; u < width; u++) {
      const value = view[v * width + u];
      if (value <= SHADOW_LEVEL * peak) continue;
      mass += value;
      across += u * value;
      down += v * value;
      if (first < 0) first = u;
      last = u;
      if (u === 0 || v === 0 || u === width - 1 || v === height - 1) borderPixelCount++;
    }
    if (first >= 0) outline.push([first, v], [last, v]);
  }
  return { peak, centre: [across / mass, down / mass], outline, borderPixelCount };
}

export function measureObjectExtent(projections: Projections): ObjectExtent {
  const { width, height } = projections;
  const views = sampleIndicesEvenly(projections.cameras.length, VIEWS_MEASURED)
    .map((index) => ({
      camera: projections.cameras[index],
      ...measureShadow(projections.view(index), width, height),
    }))
    .filter(({ peak }) => peak > 0);
  if (views.length === 0) {
    throw new InputError(createDiagnostic('cone-beam.blank-views'));
  }
  const peak = views.map((entry) => entry.peak).sort((a, b) => a - b)[views.length >> 1];
  const centre = findPointNearestLines(
    views.map(({ camera, centre: [u, v] }) => ({
      point: getSourcePosition(camera),
      direction: getPixelRay(camera, u, v),
    })),
  );
  let squaredMm = 0;
  for (const { camera, outline } of views) {
    const [u0, v0] = projectToPixel(camera, centre);
    const [du, dv] = getPixelSizeAtPoint(camera, centre);
    for (const [u, v] of outline)
      squaredMm = Math.max(squaredMm, ((u - u0) * du) ** 2 + ((v - v0) * dv) ** 2 + du * dv);
  }
  const borderPixelCount = views.reduce((sum, view) => sum + view.borderPixelCount, 0);
  const borderFraction = borderPixelCount / (views.length * 2 * (width + height - 2));
  return { centre, radiusMm: RADIUS_MARGIN * Math.sqrt(squaredMm), peak, borderFraction };
}
