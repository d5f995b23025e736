import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getSpacingMm } from '@shared/geometry/grid';
import { InputError } from '@shared/errors';
import type { PlaneOptions } from '@shared/results/plane-result';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { FULL_REGION_FRACTION } from '../volume/region-of-interest';
import { resampleIsotropic } from '../resample/isotropic';
import { computeMoments, type Moments } from '../volume/moments';
import { dilate } from '../volume/morphology';
import { resample } from '../resample/resample';
import { copyField } from '../volume/sample-positions';
import { smooth } from '../volume/smooth';
import { createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import { BONE_HOUNSFIELD, type Head } from './head';

/** The surface is at most this far outside the coarse mask. This excludes table and pillow. */
const MASK_MARGIN_MM = 6;
/** Smooths a mask's voxel staircase, which would otherwise dominate its relief. */
const MASK_BLUR_MM = 3;

export interface RayEnds {
  readonly radiiMm: Float64Array;
  /** 1 where a ray ends at the neck or at the scan's boundary, and not on the surface. */
  readonly cuts: Uint8Array;
}

/** The solid that `surface` and `pca` work on. */
export interface SurfaceSolid {
  readonly moments: Moments;
  /** Casts rays (three numbers each) from the centroid to their outermost point in the solid. */
  castRays(directions: ArrayLike<number>): RayEnds;
}

interface SurfaceSource {
  readonly image: Image;
  readonly level: number;
  readonly weights: Volume;
}

function selectSurfaceSource(
  volume: Volume,
  head: Head,
  options: PlaneOptions,
  brain?: Mask,
): SurfaceSource {
  if (options.surface === 'brain') {
    if (!brain) throw new TypeError('The brain surface needs a brain mask.');
    const image = smooth(resampleIsotropic(brain, options.resolutionMm), MASK_BLUR_MM);
    return { image, level: 0.5, weights: image };
  }
  const isDefault = Math.abs(getSpacingMm(head.image)[0] / options.resolutionMm - 1) <= 0.2;
  const image = isDefault ? head.image : resampleIsotropic(volume, options.resolutionMm);
  if (options.surface === 'head') return { image, level: head.threshold, weights: head.mask };
  if (!head.isCt && options.threshold === undefined) {
    throw new InputError(createDiagnostic('plane.skull-requires-ct', { acceptsThreshold: true }));
  }
  const level = options.threshold ?? BONE_HOUNSFIELD;
  const inHead = resample(head.mask, image, { interpolation: 'nearest' }).data;
  const bone = inHead.map((inside, i) => (inside && image.data[i] > level ? 1 : 0));
  return { image, level, weights: createVolume(image, bone) };
}

/** NaN outside the region of interest, whose boundary is treated like that of the scan. */
function maskUnknownValues(image: Image, { regionFractions }: Head): Float32Array {
  if (!regionFractions) return image.data;
  const fractions = resample(regionFractions, image, { interpolation: 'linear', outside: 0 }).data;
  return image.data.map((value, i) => (fractions[i] > FULL_REGION_FRACTION ? value : NaN));
}

export function createSurfaceSolid(
  volume: Volume,
  head: Head,
  options: PlaneOptions,
  brain?: Mask,
): SurfaceSolid {
  const { image, level, weights } = selectSurfaceSource(volume, head, options, brain);
  const moments = computeMoments(weights);
  const dilatedMask = dilate(head.mask, MASK_MARGIN_MM);
  const stepMm = Math.min(...getSpacingMm(image)) / 2;
  const values = maskUnknownValues(image, head);
  const castRays: SurfaceSolid['castRays'] = (directions) =>
    withScratch((scratch) => {
      const count = directions.length / 3;
      const ends = [scratch.allocate(Float32Array, count), scratch.allocate(Uint8Array, count)];
      runKernel(
        'castRays',
        count,
        scratch.copy(Float32Array, directions).byteOffset,
        copyField(scratch, image, moments.centre),
        scratch.getReadableAddress(values),
        level,
        stepMm,
        copyField(scratch, dilatedMask, moments.centre),
        scratch.copy(Uint8Array, dilatedMask.data).byteOffset,
        scratch.copy(Uint8Array, head.mask.data).byteOffset,
        ends[0].byteOffset,
        ends[1].byteOffset,
      );
      return { radiiMm: new Float64Array(ends[0]), cuts: new Uint8Array(ends[1]) };
    });
  return { moments, castRays };
}
