import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { keepLargestComponent } from '../volume/components';
import { computeDistancesInScratch } from '../volume/distance';
import { selectVoxels } from '../volume/select-voxels';
import type { Mask } from '../volume/volume';

/**
 * Every voxel this deep under the template's surface is brain, including ventricles, tumours and
 * cavities.
 */
export const INNER_BOUND_MM = 10;
/**
 * The erosion radius that disconnects the brain from other tissue. A larger one would also detach
 * gyri.
 */
export const BRIDGE_RADIUS_MM = 3.1;
/** The erosion radius grows by this much per millimetre outside the template's brain. */
const CUT_PER_MM = 0.4;
/** Above the erosion radius at the outer bound of any tissue. */
const MAX_RADIUS_MM = 10;

/**
 * Erodes the tissue to disconnect scalp, eyes and neck, and keeps the component with most of `known`.
 */
export function findBrainCore(tissue: Mask, depthMm: Float32Array, known: Mask): Mask {
  const eroded = withScratch((scratch) => {
    const values = computeDistancesInScratch(scratch, tissue, false, MAX_RADIUS_MM);
    const addresses = [values.byteOffset, scratch.getReadableAddress(depthMm)] as const;
    runKernel('addNegativeParts', Math.ceil(values.length / 4), ...addresses, CUT_PER_MM);
    return selectVoxels(tissue, { values, above: BRIDGE_RADIUS_MM });
  });
  return keepLargestComponent(eroded, known);
}
