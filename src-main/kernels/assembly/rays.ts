// Casts rays from the centroid to the surface of the head. The centroid is each field's origin.
import { sampleField, toVoxelUnits } from './common/field';

/** A ray advances by this stride until it leaves the mask; bisection then locates the boundary. */
const STRIDE_MM: f32 = 32;
const MIN_STRIDE_MM: f32 = 2;
const MAX_RAY_MM: f32 = 400;

/** The value at a radius. NaN beyond the edge of the outer voxels. */
// @inline
function sampleOnRay(field: usize, values: usize, isMask: bool, step: v128, radius: f32): f32 {
  return sampleField(field, values, isMask, f32x4.mul(step, f32x4.splat(radius)), NaN);
}

/** The first radius at which a ray has left a mask. */
function findExitRadius(field: usize, mask: usize, step: v128): f32 {
  let radius = STRIDE_MM;
  while (radius < MAX_RAY_MM && sampleOnRay(field, mask, true, step, radius) > 0.5)
    radius += STRIDE_MM;
  for (let back = STRIDE_MM / 2; back >= MIN_STRIDE_MM; back /= 2) {
    if (!(sampleOnRay(field, mask, true, step, radius - back) > 0.5)) radius -= back;
  }
  return radius;
}

/**
 * Marches each ray inwards from just outside `dilatedMask` to where `image` first exceeds `level`.
 * An item is a direction of three floats. Writes the radius, and whether the ray is cut: it starts
 * in tissue, leaves the scan inside the mask `head`, or has no intersection.
 */
export function castRays(
  from: i32,
  to: i32,
  directions: usize,
  imageField: usize,
  image: usize,
  level: f32,
  stepMm: f32,
  maskField: usize,
  dilatedMask: usize,
  head: usize,
  radii: usize,
  cuts: usize,
): void {
  for (let ray = from; ray < to; ray++) {
    const maskStep = toVoxelUnits(maskField, directions + 12 * ray);
    const step = toVoxelUnits(imageField, directions + 12 * ray);
    let radius = findExitRadius(maskField, dilatedMask, maskStep);
    let outer = sampleOnRay(imageField, image, false, step, radius);
    const leavesScan = isNaN(outer);
    while (isNaN(outer) && radius > stepMm) {
      radius -= stepMm;
      outer = sampleOnRay(imageField, image, false, step, radius);
    }
    let isCut =
      outer > level || (leavesScan && sampleOnRay(maskField, head, true, maskStep, radius) > 0.5);
    while (outer <= level && radius > stepMm) {
      const inner = sampleOnRay(imageField, image, false, step, radius - stepMm);
      radius -= inner > level ? (stepMm * (level - outer)) / (inner - outer) : stepMm;
      outer = inner;
    }
    if (!(outer > level)) isCut = true;
    store<f32>(radii + (ray << 2), radius > stepMm ? radius : 0);
    store<u8>(cuts + ray, isCut);
  }
}
