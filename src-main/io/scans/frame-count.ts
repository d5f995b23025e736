import { countFrames } from '../../core/volume/volume';
import type { Scan } from './scan';

/** Includes the frames of a long run that are still on disk. */
export const countScanFrames = ({ run, volume }: Pick<Scan, 'run' | 'volume'>): number =>
  run?.frames ?? countFrames(volume);
