// A brain mask for CT by thresholds alone, on the scan's own voxels. It uses no template.
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { findConnectedComponents, fillHoles } from '../../src-main/core/volume/components';
import { createMask, convertVoxelsToMl } from '../../src-main/core/volume/masks';
import { dilate, erode } from '../../src-main/core/volume/morphology';
import { smooth } from '../../src-main/core/volume/smooth';
import { toImage, type Mask, type Volume } from '../../src-main/core/volume/volume';

const CUT_MM = 5;
const MIN_BRAIN_ML = 30;

/** The most superior of the large components. The others are muscle. */
function selectHighestComponent(mask: Mask): Mask {
  const { labels, sizes } = findConnectedComponents(mask);
  const heights = new Float64Array(sizes.length);
  labels.forEach((label, i) => {
    if (label)
      heights[label] += transformPoint(mask.affine, unravelIndex(mask, i))[2] / sizes[label];
  });
  const [highest] = [...sizes.keys()]
    .filter((label) => label > 0 && convertVoxelsToMl(mask, sizes[label]) > MIN_BRAIN_ML)
    .sort((a, b) => heights[b] - heights[a]);
  return createMask(mask, (i) => labels[i] === highest);
}

/**
 * 0 to 100 HU after 1 mm of smoothing, disconnected from the scalp and neck, with its holes filled.
 */
export function segmentBrainByThreshold(ct: Volume): Mask {
  const { data } = smooth(toImage(ct), 1);
  const soft = createMask(ct, (i) => data[i] > 0 && data[i] < 100);
  const near = dilate(selectHighestComponent(erode(soft, CUT_MM)), CUT_MM + 1).data;
  return fillHoles(createMask(ct, (i) => !!(near[i] & soft.data[i])));
}
