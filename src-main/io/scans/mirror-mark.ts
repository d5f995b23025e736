import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { computeDeterminant, type Affine } from '@shared/geometry/affine';
import type { Scan } from './scan';

// A mirrored scan cannot be recognised from its voxels, so its header must record it.

/** The value of the header's description field. */
export const MIRRORED_MARK = 'Midplane: MIRRORED, left and right exchanged';

/** Mirroring a mirrored scan restores the patient's sides. */
export const isMirrorImage = (source?: Scan, outputFromSource?: Affine): boolean =>
  Boolean(source?.mirrored) !==
  Boolean(outputFromSource && computeDeterminant(outputFromSource) < 0);

export function applyMirrorMark(scan: Scan): Scan {
  if (scan.description !== MIRRORED_MARK) return scan;
  const warnings = [...scan.warnings, createDiagnostic('formats.mirrored-input')];
  return { ...scan, description: undefined, mirrored: true, warnings };
}

export const createMirroredDicomError = (file: string): InputError =>
  new InputError(createDiagnostic('encoding.mirrored-dicom', { file }));
