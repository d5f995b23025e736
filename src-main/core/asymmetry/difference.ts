import { HOUNSFIELD_PER_PERCENT, type AsymmetryQuantity } from '@shared/results/asymmetry-result';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import {
  fitBiasField,
  removeBiasField,
  parsePolynomialTerms,
  ROBUST_WEIGHTING_ROUNDS,
} from '../brain/bias-field';
import { SIGMA_PER_MAD, median, percentile } from '../statistics';
import { sampleVoxelIndices } from '../volume/masks';
import { smooth } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import { withLocalRange } from './local-range';
import { gatherValues, rescaleImage, smoothWithinMask } from './mask-tools';
import { getMirrorIndex, type MirrorPair } from './mirror-pair';

/** A larger σ lowers the noise, but blurs a sulcus so that it no longer matches its partner. */
const DENOISE_MM = 1.5;
/** Averages out the thin residue of sulci, and keeps a lesion of 10 mm. */
const POOL_MM = 3;
/** Fat and vessels can be many times brighter than brain, and would dominate their surroundings. */
const MAX_NORMALISED_VALUE = 3;
/** In a map of flow or blood volume, what is above this multiple of typical tissue is a vessel. */
const MAX_NORMALISED_FLOW = 2;
/** An opening of this radius removes the vessels from such a map. */
const VESSEL_RADIUS_MM = 3;
/** CT is compared as HU above this. */
const CT_FLOOR_HOUNSFIELD = -30;
const BROAD_MM = 10;
const SAMPLE_COUNT = 30_000;
/** Only the part of a bias field that is odd in x makes the sides differ. */
const ODD_TERMS = parsePolynomialTerms('100 110 101 300 120 102');

export interface MirrorDifference {
  /** The scan as it was compared: without its asymmetric bias, and with typical tissue at 1. */
  readonly normalised: Image;
  /** The same before denoising, and with its bias field. */
  readonly unsmoothed: Image;
  /** In percent of typical tissue. It is positive where a voxel is brighter than its partner. */
  readonly map: Image;
  /** The same, pooled over the searched voxels alone. */
  readonly evidence: Image;
  /** The typical difference between mirror voxels in this scan, before any tolerance. */
  readonly spreadPercent: number;
  /** A sample of the searched voxels. */
  readonly sampleIndices: readonly number[];
}

/** The values that are normalised to 0 and 1. */
function measureLevels(
  { image, isCt, floor }: MirrorPair,
  indices: readonly number[],
  quantity: AsymmetryQuantity,
): { zero: number; unit: number } {
  if (isCt) return { zero: CT_FLOOR_HOUNSFIELD, unit: 100 * HOUNSFIELD_PER_PERCENT };
  const values = gatherValues(image.data, indices);
  const typical = median(values);
  if (quantity === 'time') {
    // A delay can be 0 in healthy tissue, so its median alone is no scale.
    const unit = Math.max(typical, percentile(values, 0.98) / MAX_NORMALISED_VALUE);
    return { zero: typical - unit, unit };
  }
  const zero = quantity === 'anatomy' ? floor : 0;
  return { zero, unit: typical - zero };
}

const removeVessels = (image: Image): Image =>
  withLocalRange(image, VESSEL_RADIUS_MM, ({ lowest }) =>
    withLocalRange(createVolume(image, lowest), VESSEL_RADIUS_MM, ({ highest }) =>
      createVolume(image, highest.slice()),
    ),
  );

/** Only anatomical MR has a bias field. In other scans, a whole side that is darker is a finding. */
function normaliseImage(
  pair: MirrorPair,
  indices: readonly number[],
  quantity: AsymmetryQuantity,
): Pick<MirrorDifference, 'normalised' | 'unsmoothed'> {
  const { image } = pair;
  const { zero, unit } = measureLevels(pair, indices, quantity);
  if (!(unit > 0)) {
    const blank = createVolume(image, new Float32Array(image.data.length));
    return { normalised: blank, unsmoothed: blank };
  }
  const maxValue = quantity === 'flow' ? MAX_NORMALISED_FLOW : MAX_NORMALISED_VALUE;
  const scaled = rescaleImage(image, zero, unit, maxValue);
  const normalised = smooth(quantity === 'flow' ? removeVessels(scaled) : scaled, DENOISE_MM);
  if (pair.isCt || quantity !== 'anatomy') return { normalised, unsmoothed: scaled };
  const getLogValue = (index: number): number => Math.log(normalised.data[index] + 0.01);
  const logGains = indices.map(
    (index) => (getLogValue(index) - getLogValue(getMirrorIndex(image, index))) / 2,
  );
  const field = fitBiasField(image, { indices, logGains }, ODD_TERMS, ROBUST_WEIGHTING_ROUNDS);
  removeBiasField(normalised, field);
  return { normalised, unsmoothed: scaled };
}

/** In percent: how far each value lies outside the range near its mirror point, or the reverse if that is more. */
const computeExcessOverMirror = (image: Image, toleranceMm: number): Image =>
  withScratch((scratch) => {
    const values = scratch.copy(Float32Array, image.data);
    const [nx, ny, nz] = image.shape;
    withLocalRange(createVolume(image, values), toleranceMm, ({ lowest, highest }) => {
      const addresses = [values.byteOffset, lowest.byteOffset, highest.byteOffset] as const;
      runKernel('replaceByMirrorExcess', ny * nz, ...addresses, nx, 100);
    });
    return createVolume(image, values.slice());
  });

export function computeMirrorDifference(
  pair: MirrorPair,
  toleranceMm: number,
  quantity: AsymmetryQuantity,
): MirrorDifference {
  const sampleIndices = sampleVoxelIndices(
    pair.image,
    SAMPLE_COUNT,
    (index) => !!pair.searched.data[index],
  );
  const { normalised, unsmoothed } = normaliseImage(pair, sampleIndices, quantity);
  const excess = computeExcessOverMirror(normalised, toleranceMm);
  const map = smoothWithinMask(excess, pair.mapped, POOL_MM);
  // A whole side that is abnormal must not raise the threshold that it has to pass.
  const broad = quantity === 'anatomy' ? undefined : smooth(normalised, BROAD_MM).data;
  const getDetail = (index: number): number => normalised.data[index] - (broad?.[index] ?? 0);
  const differences = sampleIndices.map((index) =>
    Math.abs(getDetail(index) - getDetail(getMirrorIndex(normalised, index))),
  );
  return {
    normalised,
    unsmoothed,
    map,
    evidence:
      pair.searched === pair.mapped ? map : smoothWithinMask(excess, pair.searched, POOL_MM),
    spreadPercent: 100 * SIGMA_PER_MAD * median(differences) || 0,
    sampleIndices,
  };
}
