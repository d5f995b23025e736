import type { Space } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import { VOXEL_ARRAYS, getVoxelType, type Volume, type VoxelArray } from './volume';

/** Voxels that are produced in chunks, such as those of a long functional run. */
export interface VoxelStream {
  readonly frames: number;
  /**
   * The inputs that determine the voxels, if available. A digest uses them in place of the voxels.
   */
  readonly digestInputs?: readonly (string | VoxelArray)[];
  /** Yields whole slices. A chunk may be overwritten once the next is requested. */
  readChunks(): AsyncIterable<VoxelArray>;
}

/** The stream's voxels in one array, on the grid and of the type of `volume`. */
export async function collectVoxelStream<In extends Space>(
  volume: Volume<In>,
  stream: VoxelStream,
): Promise<Volume<In>> {
  const data = new VOXEL_ARRAYS[getVoxelType(volume.data)](countVoxels(volume) * stream.frames);
  let filled = 0;
  for await (const chunk of stream.readChunks()) {
    data.set(chunk, filled);
    filled += chunk.length;
  }
  return { ...volume, data };
}
