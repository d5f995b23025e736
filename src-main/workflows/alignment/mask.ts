import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Grid } from '@shared/geometry/grid';
import { binariseMask } from '../../core/body/labels';
import { createMask } from '../../core/volume/masks';
import { resample } from '../../core/resample/resample';
import { createVolume, type Mask, type Volume } from '../../core/volume/volume';

/** A mask from a file, or one that a caller built. */
export interface MaskSource {
  readonly path?: string;
  readonly volume: Volume;
}

function binariseMaskSource({ path, volume }: MaskSource): Mask {
  try {
    return binariseMask(volume);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(createDiagnostic('alignment.mask-empty', { file: path }));
  }
}

/** The voxels that detection uses: those that the mask marks, or with `invert` all the others. */
export function createDetectionMask(scan: Grid, source: MaskSource, invert = false): Mask {
  const { path: file } = source;
  const marked = binariseMaskSource(source);
  const { data } = resample(marked, scan, { interpolation: 'nearest', outside: 0 });
  if (!data.includes(1)) {
    throw new InputError(createDiagnostic('alignment.mask-outside-scan', { file }));
  }
  if (!invert) return createVolume(scan, data);
  if (data.includes(0)) return createMask(scan, (index) => data[index] === 0);
  throw new InputError(createDiagnostic('alignment.mask-excludes-scan', { file }));
}
