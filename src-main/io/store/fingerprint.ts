import { createHash } from 'node:crypto';
import { countFrames, getFrame, type Volume } from '../../core/volume/volume';

/** Affines are rounded to this, so that floating-point differences do not change a fingerprint. */
const STEPS_PER_MM = 1000;
/** `hash.update` accepts at most 2 GB per call. */
const HASH_CHUNK_VOXELS = 2 ** 26;

/** Identifies a scan by its first frame and its geometry, independently of its path and format. */
export function computeFingerprint(volume: Volume, frames = countFrames(volume)): string {
  const { data } = getFrame(volume, 0);
  const affine = volume.affine.flat().map((entry) => Math.round(entry * STEPS_PER_MM));
  const hash = createHash('sha256').update(JSON.stringify([volume.shape, frames, affine]));
  for (let offset = 0; offset < data.length; offset += HASH_CHUNK_VOXELS) {
    hash.update(data.subarray(offset, offset + HASH_CHUNK_VOXELS));
  }
  return hash.digest('hex').slice(0, 32);
}
