import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Affine } from '@shared/geometry/affine';
import type { VoxelArray } from '../../core/volume/volume';

/** A scan's views as they are stored, without their geometry. */
export interface ProjectionImages {
  readonly width: number;
  readonly height: number;
  readonly count: number;
  /** Files that hold pixels apart from their header. */
  readonly dataFiles: readonly string[];
  /** For a stack: takes (column, row, 1) to millimetres on the detector, as ITK does. */
  readonly mmFromPixel?: Affine;
  /** Floats that are not held in memory are read into `buffer`, if it is given. */
  readPixels(view: number, buffer?: Float32Array): VoxelArray;
}

export function createImageStack(
  file: string,
  sizes: readonly number[],
  data: VoxelArray,
): Pick<ProjectionImages, 'width' | 'height' | 'count' | 'readPixels'> {
  if (sizes.length !== 3) {
    throw new InputError(
      createDiagnostic('projections.not-a-stack', { file, dimensionCount: sizes.length }),
    );
  }
  const [width, height, count] = sizes;
  const getViewPixels = (view: number): VoxelArray =>
    data.subarray(view * width * height, (view + 1) * width * height);
  return { width, height, count, readPixels: getViewPixels };
}

export function checkViewSize(
  file: string,
  size: readonly number[],
  first: readonly number[],
): void {
  if (size[0] === first[0] && size[1] === first[1]) return;
  throw new InputError(
    createDiagnostic('projections.size-mismatch', {
      file,
      size: size.slice(0, 2),
      firstSize: first.slice(0, 2),
    }),
  );
}
