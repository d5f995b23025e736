import { statSync } from 'node:fs';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { VOXEL_ARRAYS, type VoxelArray } from '../../core/volume/volume';
import { multiplySizes } from './axis-order';
import { resolveReferencedFile } from './referenced-file';
import { getMemoryType, type StoredLayout } from './stored-voxels';

/** More than any scan has slices and frames. */
const MAX_DATA_FILES = 2 ** 17;

/** `slice%03d.raw 1 40 1`: a pattern, the first and last number, and the step. */
function expandNumberedNames(file: string, [pattern, ...range]: string[]): string[] {
  const [first, last, step] = range.map(Number);
  const length = Math.floor((last - first) / step) + 1;
  if (!(length >= 1 && length <= MAX_DATA_FILES)) {
    const value = [pattern, ...range].join(' ');
    throw new InputError(
      createDiagnostic('formats.header-field-invalid', { file, field: 'data file', value }),
    );
  }
  return Array.from({ length }, (_, index) =>
    pattern.replace(/%(0?)(\d?)d/, (_match, zero: string, width: string) =>
      String(first + index * step).padStart(Number(width), zero || ' '),
    ),
  );
}

function isFile(name: string): boolean {
  try {
    return statSync(name).isFile();
  } catch {
    return false;
  }
}

/** The files that a detached header names, in order: by one name, by a pattern or in a list. */
export function resolveDataFiles(file: string, field: string, listed: readonly string[]): string[] {
  const parts = field.split(/\s+/);
  const numbered = parts.length >= 4 && /%\d*d/.test(parts[0]);
  const names = listed.length > 0 ? listed : [field];
  return (numbered ? expandNumberedNames(file, parts) : names).map((name) => {
    const found = resolveReferencedFile(file, name);
    if (isFile(found)) return found;
    throw new InputError(createDiagnostic('formats.data-file-missing', { file, name }));
  });
}

/** Concatenates the voxels of data files of equal size. */
export async function readDataFiles(
  file: string,
  parts: readonly string[],
  layout: StoredLayout,
  readPart: (part: string, layout: StoredLayout) => Promise<VoxelArray>,
): Promise<VoxelArray> {
  if (parts.length === 1) return readPart(parts[0], layout);
  const voxelCount = multiplySizes(layout.dimensions);
  const fileCount = parts.length;
  const voxelsPerFile = voxelCount / fileCount;
  if (!Number.isInteger(voxelsPerFile)) {
    throw new InputError(
      createDiagnostic('formats.data-file-count', { file, fileCount, voxelCount }),
    );
  }
  const data = new VOXEL_ARRAYS[getMemoryType(layout.type)](voxelCount);
  for (const [index, part] of parts.entries()) {
    data.set(
      await readPart(part, { ...layout, dimensions: [voxelsPerFile] }),
      index * voxelsPerFile,
    );
  }
  return data;
}
