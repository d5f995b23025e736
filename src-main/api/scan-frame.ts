import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import { findReferenceFrames } from '../core/volume/reference-frame';
import { countFrames, getFrame, type Volume } from '../core/volume/volume';
import type { Scan } from '../io/scans/scan';

/**
 * The frame to display first. Dynamic PET starts with empty frames, so a late one is used there.
 */
export const getInitialFrame = (volume: Volume): number => findReferenceFrames(volume).at(-1) ?? 0;

/** `scan` with only the given frame. A 3D scan keeps its identity, by which analyses are cached. */
export function selectScanFrame(scan: Scan, frame: number): Scan {
  const count = countFrames(scan.volume);
  if (frame >= count) {
    const parameters = { frameNumber: frame + 1, frameCount: count };
    throw new UsageError(createDiagnostic('api.frame-out-of-range', parameters));
  }
  return count === 1 ? scan : { ...scan, volume: getFrame(scan.volume, frame) };
}
