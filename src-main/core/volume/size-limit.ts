import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { countVoxels, type Shape } from '@shared/geometry/grid';

/** The largest array that Node can hold. No larger frame is written, so each can be read again. */
export const MAX_ARRAY_BYTES = 2 ** 32 - 1;
/**
 * The limit for a 4D scan that is streamed frame by frame. A larger size implies a damaged header.
 */
export const MAX_STREAMED_BYTES = 2 ** 38;
/** Any scan may be resampled onto this many voxels, 512×512×2048, within 2 GB. */
const BASE_OUTPUT_LIMIT = { voxels: 2 ** 29, bytes: 2 ** 31 };
/**
 * Rotation enlarges the bounding box, so a larger scan's output may be this many times its size.
 */
const MAX_ROTATION_GROWTH = 4;

/** Refuses an output grid before anything is allocated for it. */
export function checkOutputSize(
  shape: Shape,
  source: { frames: number; voxels: number; bytesPerVoxel: number },
): void {
  const { frames, voxels, bytesPerVoxel } = source;
  const rotatedLimit = Math.min(
    MAX_ROTATION_GROWTH * voxels,
    Math.floor(MAX_ARRAY_BYTES / bytesPerVoxel),
  );
  const limit = Math.max(
    Math.min(BASE_OUTPUT_LIMIT.voxels, BASE_OUTPUT_LIMIT.bytes / bytesPerVoxel),
    rotatedLimit,
  );
  if (countVoxels({ shape }) * frames <= limit) return;
  throw new InputError(
    createDiagnostic('resample.output-too-large', {
      shape: frames > 1 ? [...shape, frames] : shape,
      maxVoxels: limit,
    }),
  );
}
