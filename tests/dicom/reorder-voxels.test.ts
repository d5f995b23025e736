import { expect, it } from 'vitest';
import { createAffine } from '@shared/geometry/affine';
import { resample } from '../../src-main/core/resample/resample';
import { reorderGrid } from '../../src-main/core/reslice/slice-grid';
import type { Volume } from '../../src-main/core/volume/volume';
import { reorderVoxels } from '../../src-main/io/dicom/write/reorder-voxels';

const FRAME_COUNT = 2;

it.each(['axial', 'coronal', 'sagittal'] as const)(
  'reorders voxels to %s slices as nearest-neighbour resampling does',
  (orientation) => {
    for (const sign of [1, -1]) {
      const volume: Volume = {
        shape: [3, 4, 5],
        affine: createAffine([2 * sign, 0.1, 0], [0, 3, 0], [0, 0, sign], [7, -8, 9]),
        data: Int16Array.from({ length: 60 * FRAME_COUNT }, (_, index) => index),
        scaling: { slope: 2, intercept: -5 },
      };
      const grid = reorderGrid(volume, orientation);
      expect(reorderVoxels(volume, grid)).toEqual(
        resample(volume, grid, { interpolation: 'nearest' }),
      );
    }
  },
);
