import { createVolume } from '../../core/volume/volume';
import type { Scan } from '../../io/scans/scan';

export const withoutVoxels = (scan: Scan): Scan => ({
  ...scan,
  volume: { ...scan.volume, ...createVolume(scan.volume, new Uint8Array(0)) },
  acquired: undefined,
});

/**
 * Owns a scan's voxels while the pipeline's steps pass it along. A suspended async function keeps
 * its local variables alive, so without an explicit release a study would hold two scans at once.
 */
export class LoadedScan {
  #scan: Scan;

  constructor(scan: Scan) {
    this.#scan = scan;
  }

  /** After `releaseVoxels`, only the grid and the metadata remain. */
  get scan(): Scan {
    return this.#scan;
  }

  releaseVoxels(): void {
    this.#scan = withoutVoxels(this.#scan);
  }
}
