import type { Grid } from '@shared/geometry/grid';
import type { IntensityMatch } from '@shared/results/comparison';
import { correlation, mean, median, percentile } from '../statistics';
import { createFieldOfViewMask, sampleVoxelIndices } from '../volume/masks';
import { resample, type ResampleOptions } from '../resample/resample';
import {
  countFrames,
  getFrame,
  createVolume,
  getScaling,
  type Image,
  type Mask,
  type Volume,
} from '../volume/volume';
import { classifyContrasts } from './visit';

export interface DifferenceImage {
  /**
   * Follow-up minus baseline, in the baseline's values and on its grid. 0 where either has no data.
   */
  readonly image: Image;
  readonly intensity: IntensityMatch;
}

const SAMPLE_COUNT = 50_000;
/** Between two visits in one contrast (over 0.8) and FLAIR against T1 (under 0.6). */
const MIN_SAME_CONTRAST_CORRELATION = 0.7;

/** Matches the background levels and the median tissue ratio, which is robust to lesions. */
function matchIntensities(before: Float64Array, after: Float64Array): IntensityMatch {
  const meanBefore = mean(before);
  const meanAfter = mean(after);
  const [lowBefore, lowAfter] = [before, after].map((values) => percentile(values, 0.02));
  const ratios: number[] = [];
  const tissueBefore: number[] = [];
  const tissueAfter: number[] = [];
  for (let i = 0; i < before.length; i++) {
    if (before[i] < meanBefore && after[i] < meanAfter) continue;
    tissueBefore.push(before[i]);
    tissueAfter.push(after[i]);
    const ratio = (before[i] - lowBefore) / (after[i] - lowAfter);
    if (before[i] >= meanBefore && after[i] >= meanAfter && Number.isFinite(ratio))
      ratios.push(ratio);
  }
  const scale = median(ratios) || 1;
  return {
    scale,
    offset: lowBefore - scale * lowAfter || 0,
    sameContrast: correlation(tissueBefore, tissueAfter) > MIN_SAME_CONTRAST_CORRELATION,
  };
}

/** A scan's first frame on another grid, in scaled values. */
export interface RegisteredFrame {
  readonly image: Image;
  /** The voxels within the scan's field of view. */
  readonly covered: Mask;
}

export function resampleFirstFrame(
  volume: Volume,
  grid: Grid,
  options: ResampleOptions<'world', 'world'>,
): RegisteredFrame {
  const first = getFrame(volume, 0);
  const acquired = options.acquired && {
    ...options.acquired,
    data: options.acquired.data.subarray(0, options.acquired.data.length / countFrames(volume)),
  };
  return {
    image: resample(first, grid, { ...options, acquired, type: 'float32' }),
    covered: createFieldOfViewMask(first, grid, options.sourceFromTarget),
  };
}

/**
 * The difference of the first frames. Two CTs are subtracted as they are, in Hounsfield units. The
 * result overwrites the registered image.
 */
export function subtractBaseline(
  baseline: Volume,
  followUp: Volume,
  { image, covered: { data: covered } }: RegisteredFrame,
): DifferenceImage {
  const after = image.data;
  const stored = getFrame(baseline, 0).data;
  const { slope, intercept } = getScaling(baseline);
  const getBefore = (i: number): number =>
    Number.isFinite(stored[i]) ? stored[i] * slope + intercept : 0;
  const sampleIntensities = (): IntensityMatch => {
    const indices = sampleVoxelIndices(image, SAMPLE_COUNT, (i) => covered[i] === 1);
    return matchIntensities(
      new Float64Array(indices.map(getBefore)),
      new Float64Array(indices.map((i) => after[i])),
    );
  };
  const isCt = classifyContrasts({ volume: baseline }, { volume: followUp })[0].contrast === 'ct';
  const intensity = isCt ? { scale: 1, offset: 0, sameContrast: true } : sampleIntensities();
  const { scale, offset } = intensity;
  for (let i = 0; i < after.length; i++)
    after[i] = covered[i] ? after[i] * scale + offset - getBefore(i) : 0;
  return { image: createVolume(baseline, after), intensity };
}
