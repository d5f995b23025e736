import { interpolateScanCall, type DisplayVolume, type OpenedScan } from '@shared/api/scans';
import { shallowRef, type ShallowRef } from 'vue';
import { request } from '../api/client';

const volumes = new WeakMap<OpenedScan, ShallowRef<DisplayVolume | undefined>>();

/** Reactive. The first call starts the request, and the views stay linear until it is answered. */
export function getInterpolatedVoxels(scan: OpenedScan): DisplayVolume | undefined {
  let volume = volumes.get(scan);
  if (!volume) {
    const pending = shallowRef<DisplayVolume>();
    volumes.set(scan, (volume = pending));
    request(interpolateScanCall, { scan: scan.id }).then(
      (result) => (pending.value = result),
      // A later view asks again, such as after the request was cancelled with its job.
      () => volumes.delete(scan),
    );
  }
  return volume.value;
}
