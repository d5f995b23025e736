import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Mesh } from '@shared/geometry/mesh';
import { extractIsosurface } from '../mesh/isosurface';
import { smoothMesh } from '../mesh/smooth-mesh';
import { resampleIsotropic } from '../resample/isotropic';
import { findConnectedComponents, fillHoles, keepLargestComponent } from '../volume/components';
import { dilate, erode } from '../volume/morphology';
import { resample } from '../resample/resample';
import { createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import { BONE_HOUNSFIELD, type Head } from './head';
import {
  extractHeadMask,
  measureSubject,
  prepareSearchInput,
  scaleToAdultSize,
  scaleWorld,
} from './subject-size';

/** From the vertex to below the chin. */
const HEIGHT_MM = 260;
/**
 * The skin is within this distance of the coarse mask's boundary. This excludes table and pillow.
 */
const SKIN_MARGIN_MM = 6;
/**
 * Components below this fraction of the largest are calcifications or noise. The mandible is kept.
 */
const MIN_BONE_FRACTION = 0.02;

type HeadOutline = Pick<Head, 'mask' | 'threshold' | 'isCt'>;

const resampleMask = (image: Image, mask: Mask): ArrayLike<number> =>
  resample(mask, image, { interpolation: 'nearest' }).data;

function createHeadMask(image: Image, { mask, threshold }: HeadOutline): Mask {
  const dilated = resampleMask(image, dilate(mask, SKIN_MARGIN_MM));
  const eroded = resampleMask(image, erode(mask, SKIN_MARGIN_MM));
  const solid = new Uint8Array(image.data.length);
  for (let i = 0; i < solid.length; i++) {
    solid[i] = eroded[i] || (dilated[i] && image.data[i] > threshold) ? 1 : 0;
  }
  return fillHoles(keepLargestComponent(createVolume(image, solid)));
}

function createSkullMask(image: Image, { mask }: HeadOutline): Mask {
  const bone = Uint8Array.from(resampleMask(image, mask));
  for (let i = 0; i < bone.length; i++) if (!(image.data[i] > BONE_HOUNSFIELD)) bone[i] = 0;
  const { labels, sizes } = findConnectedComponents(createVolume(image, bone));
  const largest = sizes.subarray(1).reduce((max, size) => Math.max(max, size), 0);
  for (let i = 0; i < bone.length; i++) {
    if (sizes[labels[i]] < MIN_BONE_FRACTION * largest) bone[i] = 0;
  }
  return createVolume(image, bone);
}

/**
 * `solid` selects the voxels that are inside, and `image` gives the sub-voxel boundary position.
 */
function extractMesh(solid: Mask, image: Image, level: number): Mesh {
  const margins = new Float32Array(solid.data.length);
  for (let i = 0; i < margins.length; i++) {
    const margin = Math.abs(image.data[i] - level) || Number.EPSILON;
    margins[i] = solid.data[i] ? margin : -margin;
  }
  return smoothMesh(extractIsosurface(createVolume(image, margins), 0));
}

function createAdultMesh(
  volume: Volume,
  head: HeadOutline,
  surface: 'head' | 'skull',
  voxelMm: number,
): Mesh {
  const image = resampleIsotropic(volume, voxelMm);
  if (surface === 'head') return extractMesh(createHeadMask(image, head), image, head.threshold);
  if (head.isCt) return extractMesh(createSkullMask(image, head), image, BONE_HOUNSFIELD);
  throw new InputError(createDiagnostic('plane.skull-requires-ct', { acceptsThreshold: false }));
}

/** The closed outer surface of the head, or the skull of a CT. `voxelMm` is that for an adult. */
export function createHeadMesh(volume: Volume, surface: 'head' | 'skull', voxelMm: number): Mesh {
  const { scale } = measureSubject(volume);
  const { threshold, isCt } = prepareSearchInput(volume).body;
  const head = { mask: scaleWorld(extractHeadMask(volume, HEIGHT_MM), 1 / scale), threshold, isCt };
  const mesh = createAdultMesh(scaleToAdultSize(volume), head, surface, voxelMm);
  return { ...mesh, positions: mesh.positions.map((mm) => mm * scale) };
}
