/** Large volumes are copied to and from the kernels' memory in slabs of about this many voxels. */
const SLAB_VOXELS = 2 ** 21;

export const countSlicesPerSlab = (sliceVoxels: number, slices: number): number =>
  Math.max(1, Math.min(slices, Math.floor(SLAB_VOXELS / sliceVoxels)));
