import { displayScanCall, type DisplayVolume, type OpenedScan } from '@shared/api/scans';
import { countVoxels } from '@shared/geometry/grid';
import { markRaw, proxyRefs, shallowRef } from 'vue';
import { request } from '../api/client';
import type { Voxels } from '../slice/voxels';
import { getInterpolatedVoxels } from './interpolated-voxels';
import { useTask, notifyTaskError } from './tasks';

/** One series of a study, with its voxels for the screen. Its fields are reactive. */
export interface DisplayedSeries {
  /** Of its entry in the series list. */
  readonly id: string;
  readonly scan: OpenedScan;
  /** For the reference, a downsampled copy is replaced by the full voxels once they are loaded. */
  readonly volume: Voxels;
  readonly frame: number;
  showFrame(frame: number): Promise<void>;
}

/** A scan's voxels, with what a slice view needs to know of the scan. */
export const createVoxels = (scan: OpenedScan, display: DisplayVolume = scan.display): Voxels => ({
  ...display,
  hounsfield: scan.hounsfield,
  orientationKnown: scan.orientationKnown,
  mirrored: scan.mirrored,
  identity: scan,
  getInterpolated: () => getInterpolatedVoxels(scan),
});

/** With no `reference` it is the reference, and may have been opened with coarse voxels. */
export function createDisplayedSeries(
  id: string,
  scan: OpenedScan,
  reference?: Voxels,
): DisplayedSeries {
  const volume = shallowRef<Voxels>({ ...createVoxels(scan), reference });
  const frame = shallowRef(scan.frame);
  const loading = useTask();

  async function showFrame(frameIndex: number): Promise<void> {
    const display = await loading.run('Loading the voxels', (options) =>
      request(displayScanCall, { scan: scan.id, frame: frameIndex }, options),
    );
    notifyTaskError(loading);
    if (display)
      [volume.value, frame.value] = [{ ...createVoxels(scan, display), reference }, frameIndex];
  }

  if (!reference && countVoxels(scan.display) < countVoxels(scan.grid)) void showFrame(scan.frame);
  return proxyRefs(markRaw({ id, scan, volume, frame, showFrame }));
}
