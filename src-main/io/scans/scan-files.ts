import type { Scan } from './scan';
import { listSidecarFiles } from '../sidecars/find-sidecars';

/** A scan's header, data and sidecar files. No output may replace any of them. */
export const listScanFiles = (scan: Scan): string[] => [
  scan.path,
  ...(scan.files ?? []),
  ...listSidecarFiles(scan),
];
