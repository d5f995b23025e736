import { countVoxels } from '@shared/geometry/grid';
import { copyBytes, withScratch } from '../../kernels/scratch';
import { createBoxGrid, cropVolume } from '../volume/boxes';
import { solidifyLargestComponent } from '../volume/components';
import { countSlicesPerSlab } from '../volume/slabs';
import { createVolume, toImage, type Image, type Mask, type Volume } from '../volume/volume';
import { computeOrganBox } from './organ';

/**
 * Every `slabStep`th slab of the first frame's slices, each valid until the next. A large scan is
 * never held whole as floats.
 */
export function* iterateSlabs(scan: Volume, slabStep = 1): Generator<Image> {
  const [nx, ny, nz] = scan.shape;
  const slabDepth = countSlicesPerSlab(nx * ny, nz);
  const floats = new Float32Array(nx * ny * slabDepth);
  for (let z = 0; z < nz; z += slabStep * slabDepth) {
    const end = Math.min(nz, z + slabDepth);
    const grid = createBoxGrid(scan, { first: [0, 0, z], last: [nx - 1, ny - 1, end - 1] });
    const data = scan.data.subarray(z * nx * ny, end * nx * ny);
    yield toImage({ ...scan, ...grid, data }, floats.subarray(0, data.length));
  }
}

/**
 * The largest component of the voxels that `segmentSlab` marks, on a grid cropped to it. Its holes
 * of up to `maxHoleVoxels` are filled.
 */
export const segmentSolid = (
  scan: Volume,
  segmentSlab: (slab: Image) => Mask,
  maxHoleVoxels = Infinity,
): Mask =>
  withScratch((scratch) => {
    const mask = createVolume(scan, scratch.allocate(Uint8Array, countVoxels(scan)));
    let offset = 0;
    for (const slab of iterateSlabs(scan)) {
      copyBytes(segmentSlab(slab).data, mask.data.subarray(offset));
      offset += slab.data.length;
    }
    solidifyLargestComponent(mask, maxHoleVoxels);
    return cropVolume(mask, computeOrganBox(mask));
  });
