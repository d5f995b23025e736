import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { getSpacingMm } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { modifyInScratch } from '../../kernels/scratch';
import { mean, median, percentile, sampleStratified } from '../statistics';
import { AIR_HOUNSFIELD } from '../volume/hounsfield';
import { downsample } from '../volume/downsample';
import { smooth } from '../volume/smooth';
import { type Image, type Volume } from '../volume/volume';

/** One scan at any resolution. Values range from 0 for background to about 1 for bright tissue. */
export interface Pyramid {
  readonly finest: Image;
  getLevel(spacing: number): Image;
}

/** `ct beside mr` maps a CT to a T1-like soft-tissue contrast. `mr` is anything but CT. */
export type PyramidContrast = 'mr' | 'ct' | 'ct beside mr';

export const MIN_REGISTRATION_SLICE_COUNT = 3;
/** Denser values are clipped, so that metal does not dominate its patches. */
const MAX_BONE_HOUNSFIELD = 2000;
const FULL_RANGE_CURVE = [
  [AIR_HOUNSFIELD, 0],
  [MAX_BONE_HOUNSFIELD, (MAX_BONE_HOUNSFIELD - AIR_HOUNSFIELD) / 2000],
] as const;
/** Maps Hounsfield units to a T1-like contrast: bone and fluid dark, brain grey, fat bright. */
const SOFT_TISSUE_CURVE = [
  [-600, 0],
  [-100, 1],
  [0, 0.35],
  [45, 0.8],
  [100, 0.8],
  [400, 0],
] as const;
/** More smoothing widens the capture range, and removes detail. */
const SIGMA_PER_SPACING = 0.45;
const RANGE_SAMPLE_COUNT = 20_000;

/** Applies a piecewise linear curve in place. */
const applyCurve = ({ data }: Image, knots: readonly (readonly number[])[]): void =>
  modifyInScratch(data, (address, scratch) => {
    const table = scratch.copy(Float32Array, knots.flat()).byteOffset;
    runKernel('applyCurve', Math.ceil(data.length / 4), address, table, knots.length);
  });

/**
 * Maps typical tissue to 0.75, and compresses brighter values so that fat and vessels do not
 * dominate.
 */
function normaliseMrInPlace({ data }: Image): void {
  const values = sampleStratified(data, RANGE_SAMPLE_COUNT);
  const low = percentile(values, 0.02);
  const average = mean(values);
  const typical = median(values.filter((value) => value >= average)) - low;
  modifyInScratch(data, (address) =>
    runKernel('compressValues', Math.ceil(data.length / 4), address, low, typical, 1.5),
  );
}

export function assertRegistrableShape(volume: Volume): void {
  if (Math.min(...volume.shape) < MIN_REGISTRATION_SLICE_COUNT) {
    throw new InputError(
      createDiagnostic('registration.too-few-slices', {
        shape: volume.shape,
        minSliceCount: MIN_REGISTRATION_SLICE_COUNT,
      }),
    );
  }
}

export function buildPyramid(volume: Volume, finestMm: number, contrast: PyramidContrast): Pyramid {
  assertRegistrableShape(volume);
  const thinnestMm = Math.min(...getSpacingMm(volume).map((mm, axis) => mm * volume.shape[axis]));
  const limitSpacing = (spacing: number): number =>
    Math.min(spacing, thinnestMm / MIN_REGISTRATION_SLICE_COUNT);
  const finest = downsample(volume, limitSpacing(finestMm));
  if (contrast === 'mr') normaliseMrInPlace(finest);
  else applyCurve(finest, contrast === 'ct' ? FULL_RANGE_CURVE : SOFT_TISSUE_CURVE);
  const levels = new Map<number, Image>();
  const getLevel = (spacing: number): Image => {
    const level =
      levels.get(spacing) ??
      smooth(downsample(finest, limitSpacing(spacing)), SIGMA_PER_SPACING * spacing);
    levels.set(spacing, level);
    return level;
  };
  return { finest, getLevel };
}
