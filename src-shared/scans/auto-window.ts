import { clamp } from '../geometry/vector';
import { forEachSampledVoxel, type SampledVolume } from './sample-voxels';

/** The darkest and brightest few voxels are noise, fat or vessels, and may saturate. */
const SATURATED_FRACTION = 0.005;
/** Values below this fraction of the range are air and noise. */
const AIR_FRACTION = 0.1;
/** Within this many standard deviations of a head's middle there is brain, and little scalp. */
const CORE_RADIUS_SIGMAS = 1.4;
/** The quantile of the core that is the brighter tissue: white matter on T1, grey on T2. */
const BRIGHT_TISSUE_RANK = 0.8;
/** That tissue is shown between these greys, however bright or dim the fat and fluid are. */
const DARKEST_TISSUE = 0.45;
const LIGHTEST_TISSUE = 0.68;

const getQuantile = (sortedValues: Float64Array, rank: number): number =>
  sortedValues[Math.round(rank * (sortedValues.length - 1))] ?? NaN;

/** The sorted values above `level` that lie near the centroid of all such samples. */
function selectCoreValues(volume: SampledVolume, level: number): Float64Array {
  const values: number[] = [];
  const indicesByAxis: number[][] = [[], [], []];
  forEachSampledVoxel(volume, (value, i, j, k) => {
    if (value <= level) return;
    values.push(value);
    indicesByAxis[0].push(i);
    indicesByAxis[1].push(j);
    indicesByAxis[2].push(k);
  });
  const squaredSigmas = new Float64Array(values.length);
  for (const indices of indicesByAxis) {
    const mean = indices.reduce((sum, index) => sum + index, 0) / indices.length;
    const variance = indices.reduce((sum, index) => sum + (index - mean) ** 2, 0) / indices.length;
    indices.forEach((index, n) => (squaredSigmas[n] += (index - mean) ** 2 / (variance || 1)));
  }
  const coreValues = values.filter((_, n) => squaredSigmas[n] < CORE_RADIUS_SIGMAS ** 2);
  return new Float64Array(coreValues).sort();
}

/** The values to show as black and white, for any contrast. Undefined if all values are alike. */
export function computeAutoWindow(volume: SampledVolume): readonly [number, number] | undefined {
  const values: number[] = [];
  forEachSampledVoxel(volume, (value) => values.push(value));
  const sortedValues = new Float64Array(values).sort();
  const black = getQuantile(sortedValues, SATURATED_FRACTION);
  // Ranks are counted within the subject, so that a wide empty field does not shift them.
  const subjectValues = sortedValues.subarray(sortedValues.lastIndexOf(black) + 1);
  const maxWidth = getQuantile(subjectValues, 1 - SATURATED_FRACTION) - black;
  if (!(maxWidth > 0)) return undefined;
  const coreValues = selectCoreValues(volume, black + AIR_FRACTION * maxWidth);
  const tissue = getQuantile(coreValues, BRIGHT_TISSUE_RANK) - black;
  // A mask has no intermediate values, and a hollow object has no core.
  if (!(tissue < maxWidth)) return [black, black + maxWidth];
  return [black, black + clamp(maxWidth, tissue / LIGHTEST_TISSUE, tissue / DARKEST_TISSUE)];
}
