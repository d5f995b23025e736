import { composeAffines, invertAffine } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { withScratch } from '../../kernels/scratch';
import { getScaling, type Image } from '../volume/volume';
import { orderThickSlices } from './resample';
import { copySourceMap } from './resample-part';
import { createSlabFiller } from './slab-fillers';
import { createSliceGuide } from './slice-guide';

/**
 * The values of `input` on single slices of one shape, in any orientation. The source is prepared
 * once for all of them, which takes far longer than sampling a slice.
 */
export function resampleSlices(
  input: Image,
  grids: readonly Grid[],
  { interpolation, outside }: { interpolation: 'linear' | 'guided'; outside: number },
): Float32Array[] {
  const volume = interpolation === 'guided' ? orderThickSlices(input) : input;
  const { shape, data } = volume;
  const maps = grids.map(({ affine }) => composeAffines(invertAffine(volume.affine), affine));
  const outputShape = grids[0].shape;
  return withScratch((scratch) => {
    const output = scratch.allocate(Float32Array, countVoxels(grids[0]));
    const fillSlab = createSlabFiller(
      scratch,
      {
        sourceFromOutput: maps[0],
        sourceShape: shape,
        outputShape,
        method: interpolation,
        guide: interpolation === 'guided' ? createSliceGuide(volume) : undefined,
        samplesPerSlice: 1,
        outside,
        scaling: getScaling(volume),
      },
      { frame: data, frameShape: shape, first: [0, 0, 0], shape },
      shape,
      output,
    );
    const [width, height] = outputShape;
    return maps.map((map) => {
      fillSlab(1, [copySourceMap(scratch, map), ...shape, 0, output.byteOffset, width, height, 0]);
      return output.slice();
    });
  });
}
