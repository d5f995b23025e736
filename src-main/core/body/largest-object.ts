import { countVoxels } from '@shared/geometry/grid';
import { SKIN_HOUNSFIELD, segmentHead } from '../plane/head';
import { median, computeOtsuThreshold, getStratifiedIndex } from '../statistics';
import { resample } from '../resample/resample';
import { computeMaskVolumeMm3, intersectMasks, uniteMasks } from '../volume/masks';
import { dilate, erode } from '../volume/morphology';
import { getFrame, thresholdImage, toImage, type Mask, type Volume } from '../volume/volume';
import { iterateSlabs, segmentSolid } from './solid';

const SAMPLE_SIZE = 200_000;
/** A larger scan is tested for sharp edges in a sample of its slabs. */
const MAX_TESTED_VOXELS = 2 ** 24;
/** Anything larger is a head, a limb or a trunk, with dark parts inside and perhaps a table. */
const MIN_BODY_PART_MM3 = 500_000;
/** The maximum distance between the coarse outline of such a part and its skin. */
const COARSE_OUTLINE_ERROR_MM = 6;

/** Whether most edges step directly from `background` to above `level`, as in a masked image. */
function isAlreadyMasked(scan: Volume, background: number, level: number): boolean {
  let edgeCount = 0;
  let sharpEdgeCount = 0;
  const slabStep = Math.ceil(countVoxels(scan) / MAX_TESTED_VOXELS);
  for (const { data } of iterateSlabs(scan, slabStep)) {
    for (let voxel = 1; voxel < data.length; voxel++) {
      if (data[voxel - 1] !== background || data[voxel] === background) continue;
      edgeCount++;
      if (data[voxel] > level) sharpEdgeCount++;
    }
  }
  return sharpEdgeCount > 0.6 * edgeCount;
}

/** The background value, and the threshold halfway between it and the object's value. */
function estimateLevels(scan: Volume, isCt: boolean): { background: number; halfway: number } {
  const { data } = getFrame(scan, 0);
  const stored = new Float64Array(Math.min(SAMPLE_SIZE, data.length)).map(
    (_, k) => data[getStratifiedIndex(k, SAMPLE_SIZE, data.length)],
  );
  const sample = toImage({ ...scan, shape: [stored.length, 1, 1], data: stored }).data;
  const split = isCt ? SKIN_HOUNSFIELD : computeOtsuThreshold(sample);
  const background = median(sample.filter((value) => value <= split));
  const middle = (background + median(sample.filter((value) => value > split))) / 2;
  return { background, halfway: isCt ? split : Math.min(split, middle) || split };
}

function isBodyPart(scan: Volume, level: number): boolean {
  let volumeMm3 = 0;
  return iterateSlabs(scan).some(
    (slab) => (volumeMm3 += computeMaskVolumeMm3(thresholdImage(slab, level))) > MIN_BODY_PART_MM3,
  );
}

function segmentBodyPart(scan: Volume, level: number): Mask {
  const { mask } = segmentHead(scan, { headHeightMm: Infinity });
  const outlines = [erode, dilate].map((operation) => operation(mask, COARSE_OUTLINE_ERROR_MM));
  return segmentSolid(scan, (slab) => {
    const [core, envelope] = outlines.map((outline) =>
      resample(outline, slab, { interpolation: 'linear', outside: 0 }),
    );
    return uniteMasks(core, intersectMasks(envelope, thresholdImage(slab, level)));
  });
}

/**
 * The largest component above `threshold`, with its holes filled. By default the threshold is
 * estimated.
 */
export function segmentLargestObject(
  scan: Volume,
  isCt: boolean,
  threshold?: number,
): { mask: Mask; threshold: number } {
  if (threshold !== undefined)
    return { mask: segmentSolid(scan, (slab) => thresholdImage(slab, threshold)), threshold };
  const { background, halfway } = estimateLevels(scan, isCt);
  if (isAlreadyMasked(scan, background, halfway))
    return segmentLargestObject(scan, isCt, isCt ? halfway : background);
  if (!isBodyPart(scan, halfway)) return segmentLargestObject(scan, isCt, halfway);
  return { mask: segmentBodyPart(scan, halfway), threshold: halfway };
}
