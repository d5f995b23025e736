import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { clamp } from '@shared/geometry/vector';
import type { VoxelArray } from '../../../core/volume/volume';
import { readModalityLut } from '../header/modality-lut';
import type { DicomSlice } from '../header/slice';
import { createSliceHeaderReader } from '../header/slice-header';
import { getPaddingRange } from './padding';

export interface MappedValues {
  readonly data: VoxelArray;
  /** The largest value that an entry of the tables can have. */
  readonly maxValue: number;
}

/** Maps each slice that has a modality LUT through it. Padding becomes 0, and other slices are copied. */
export function applyModalityLuts(stored: VoxelArray, slices: readonly DicomSlice[]): MappedValues {
  const allHaveLut = slices.every(({ hasModalityLut }) => hasModalityLut);
  const data = allHaveLut ? new Uint16Array(stored.length) : Float32Array.from(stored);
  const sliceSize = stored.length / slices.length;
  const readHeader = createSliceHeaderReader();
  let maxValue = 0;
  for (const [index, slice] of slices.entries()) {
    if (!slice.hasModalityLut) continue;
    const { layout, file } = slice.image;
    const lut = readModalityLut(readHeader(slice), layout);
    if (!lut)
      throw new InputError(createDiagnostic('dicom.invalid-modality-lut', { file: file.name }));
    const { entries, firstStoredValue, bitsPerEntry } = lut;
    const [minPadding, maxPadding] = getPaddingRange(layout) ?? [Infinity, Infinity];
    maxValue = Math.max(maxValue, 2 ** bitsPerEntry - 1);
    for (let voxel = index * sliceSize; voxel < (index + 1) * sliceSize; voxel++) {
      const value = stored[voxel];
      const isPadding = value >= minPadding && value <= maxPadding;
      data[voxel] = isPadding ? 0 : entries[clamp(value - firstStoredValue, 0, entries.length - 1)];
    }
  }
  return { data, maxValue };
}
