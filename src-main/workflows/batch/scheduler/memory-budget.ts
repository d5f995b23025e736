import os from 'node:os';
import { countVoxels } from '@shared/geometry/grid';
import type { BatchSettings } from '@shared/schemas/study-options';
import { LONG_RUN_BYTES } from '../../../io/scans/open-scan';
import type { ScanSize } from '../../../io/scans/scan-size';

const MEGABYTE = 2 ** 20;
/** The main thread, with the list of scans. */
export const MAIN_THREAD_BYTES = 100 * MEGABYTE;
/** A worker's code, the search's working copies, and garbage that is not yet collected. */
const WORKER_BYTES = 200 * MEGABYTE;
/** The survey and the deformable registrations of the asymmetry and the regions. */
const MEASUREMENT_BYTES = 300 * MEGABYTE;
/** The downsampled copies on which a scan is checked against its study's reference. */
const REGISTRATION_BYTES = 60 * MEGABYTE;
/** The bounding grid of a rotated scan is larger than the scan. Few heads exceed this ratio. */
const OUTPUT_SIZE_RATIO = 2.5;
/** Vector and tensor fields are rotated whole, however large they are. */
const TENSOR_FRAME_COUNT = 9;
/** A frame's spline coefficients are 32-bit floats, with padding. */
const COEFFICIENT_BYTES_PER_VOXEL = 4.5;

/** Half of the machine's memory, or of its container's. */
export const getDefaultMemoryBytes = (): number =>
  Math.min(os.totalmem(), process.constrainedMemory() || Infinity) / 2;

/** A worker's peak memory for one scan. */
export function estimateScanBytes(size: ScanSize | undefined, settings: BatchSettings): number {
  const fixedBytes =
    WORKER_BYTES + (settings.asymmetry || settings.regions ? MEASUREMENT_BYTES : 0);
  if (!size) return fixedBytes;
  const { spacingMm, frames, bytesPerVoxel } = size;
  const upsampling = spacingMm.reduce((ratio, mm) => (ratio * mm) / (settings.voxelMm ?? mm), 1);
  const totalBytesPerVoxel =
    COEFFICIENT_BYTES_PER_VOXEL + frames * bytesPerVoxel * (1 + OUTPUT_SIZE_RATIO * upsampling);
  return fixedBytes + Math.max(0, countVoxels(size) * totalBytesPerVoxel || 0);
}

/** The part of a NIfTI scan that is in memory at once. A long run is streamed from disk. */
export function getResidentRunSize(size: ScanSize): ScanSize {
  const frameCount = Math.ceil(LONG_RUN_BYTES / (countVoxels(size) * size.bytesPerVoxel));
  return { ...size, frames: Math.min(size.frames, Math.max(frameCount, TENSOR_FRAME_COUNT)) };
}

/** A study's scans are loaded one at a time, so the largest decides. `oneGrid` can enlarge each. */
export function estimateStudyBytes(
  sizes: readonly (ScanSize | undefined)[],
  settings: BatchSettings,
): number {
  const knownSizes = sizes.filter((size) => size !== undefined);
  const [largestGrid] = knownSizes.toSorted((a, b) => countVoxels(b) - countVoxels(a));
  const enlargedSizes = settings.oneGrid
    ? knownSizes.map(({ frames, bytesPerVoxel }) => ({ ...largestGrid, frames, bytesPerVoxel }))
    : [];
  const scanBytes = [...sizes, ...enlargedSizes].map((size) => estimateScanBytes(size, settings));
  return Math.max(...scanBytes) + (sizes.length > 1 ? REGISTRATION_BYTES : 0);
}

/** Grants memory in the order of the requests. A request above the total is granted alone. */
export class MemoryBudget<Holder> {
  private readonly reservations = new Map<Holder, number>();
  private readonly queue: { holder: Holder; bytes: number; resolve(): void }[] = [];

  constructor(private readonly totalBytes: number) {}

  /** Raises the holder's reservation to at least `bytes`, if that fits and the queue is empty. */
  tryReserve(holder: Holder, bytes: number): boolean {
    const requestedBytes = Math.max(bytes, this.reservations.get(holder) ?? 0);
    if (this.queue.length > 0 || !this.canGrant(holder, requestedBytes)) return false;
    this.reservations.set(holder, requestedBytes);
    return true;
  }

  /** Releases the holder's reservation, and waits until `bytes` are free. */
  reserve(holder: Holder, bytes: number): Promise<void> {
    return new Promise((resolve) => {
      this.queue.push({ holder, bytes, resolve });
      this.release(holder);
    });
  }

  release(holder: Holder): void {
    this.reservations.delete(holder);
    while (this.queue.length > 0 && this.canGrant(this.queue[0].holder, this.queue[0].bytes)) {
      const [request] = this.queue.splice(0, 1);
      this.reservations.set(request.holder, request.bytes);
      request.resolve();
    }
  }

  private canGrant(holder: Holder, bytes: number): boolean {
    let otherBytes = 0;
    for (const [other, reserved] of this.reservations) if (other !== holder) otherBytes += reserved;
    return otherBytes === 0 || otherBytes + bytes <= this.totalBytes;
  }
}
