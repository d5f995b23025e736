import { percentile, sampleStratified } from '../statistics';
import { fillHoles } from '../volume/components';
import { isHounsfield } from '../volume/hounsfield';
import {
  createFieldOfViewMask,
  intersectMasks,
  sampleVoxelIndices,
  subtractMasks,
} from '../volume/masks';
import { dilate } from '../volume/morphology';
import { selectVoxels } from '../volume/select-voxels';
import type { Image, Volume } from '../volume/volume';
import type { PlacedTemplate } from './atlas';
import { BLANK_HOUNSFIELD } from './blank-slices';

const SAMPLE_COUNT = 40_000;
/** Skull and scalp lie this far outside the template's brain. */
const [SCALP_FROM_MM, SCALP_TO_MM] = [-14, -7];
/** A scan is stripped if at least this fraction of that layer is blank. */
const MIN_STRIPPED_FRACTION = 0.85;
/** Neither a sinus nor misregistration reaches this depth, so a blank voxel there is padding. */
const MIN_PADDING_DEPTH_MM = 12;
const MIN_PADDED_FRACTION = 0.005;
/** Interpolation darkens the voxels within this distance of the padding. */
const PADDING_BLUR_MM = 3;
/** From the deep part of a cut to beyond the brain's surface. */
const CUT_REACH_MM = 2 * MIN_PADDING_DEPTH_MM;
/** Some programs fill the background with a tiny value instead of 0. */
const RELATIVE_BLANK_TOLERANCE = 1e-6;

/** The visibility of each voxel of a grid around the brain. */
export interface HeadVisibility {
  readonly inView: Uint8Array;
  /**
   * The voxels in the field of view that have no signal or noise, and are connected to the outside.
   */
  readonly blank: Uint8Array;
  /** Whether everything except the brain is blank. */
  readonly isStripped: boolean;
}

/**
 * A slab that was resampled to a rotated grid has blank padding, which counts as out of view.
 * `image` is the scan minus `floor`.
 */
export function measureVisibility(
  volume: Volume,
  { unpaddedGrid: seen }: PlacedTemplate,
  { image, depthMm }: { readonly image: Image; readonly depthMm: Float32Array },
  floor: number,
): HeadVisibility {
  const [onGrid, unpadded] = [volume, seen].map((grid) => createFieldOfViewMask(grid, image).data);
  const inView = selectVoxels(image, { inside: onGrid }, { inside: unpadded });
  const blankTolerance =
    RELATIVE_BLANK_TOLERANCE * percentile(sampleStratified(image.data, SAMPLE_COUNT), 0.9);
  const blankRange = isHounsfield(volume)
    ? { below: BLANK_HOUNSFIELD - floor }
    : { atLeast: -blankTolerance, atMost: blankTolerance };
  const withoutSignal = selectVoxels(image, { values: image.data, ...blankRange }).data;
  const filled = fillHoles(selectVoxels(image, { inside: onGrid }, { outside: withoutSignal }));
  const blank = selectVoxels(image, { inside: onGrid }, { outside: filled.data });
  const measureBlankFraction = (fromMm: number, toMm: number): number => {
    const isInLayer = (i: number): boolean =>
      !!onGrid[i] && depthMm[i] > fromMm && depthMm[i] < toMm;
    const layer = sampleVoxelIndices(image, SAMPLE_COUNT, isInLayer);
    return layer.filter((i) => blank.data[i]).length / layer.length;
  };
  const isStripped = measureBlankFraction(SCALP_FROM_MM, SCALP_TO_MM) > MIN_STRIPPED_FRACTION;
  const isPadded = measureBlankFraction(MIN_PADDING_DEPTH_MM, Infinity) > MIN_PADDED_FRACTION;
  if (!isPadded) return { inView: inView.data, blank: blank.data, isStripped };
  const near = dilate(blank, PADDING_BLUR_MM);
  const isDeep = { values: depthMm, above: MIN_PADDING_DEPTH_MM };
  // A stripped scan is blank all around its brain, so only the blank near a cut is out of view.
  const padding = isStripped
    ? intersectMasks(
        near,
        dilate(selectVoxels(image, { inside: blank.data }, isDeep), CUT_REACH_MM),
      )
    : near;
  return { inView: subtractMasks(inView, padding).data, blank: blank.data, isStripped };
}
