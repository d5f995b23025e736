import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { composeAffines, type Affine } from '@shared/geometry/affine';
import type { StudyOutputOptions } from '@shared/schemas/study-options';
import { createAlignedGrid } from '../../core/reslice/aligned-grid';
import { getAcquiredOrientation, reformatGrid } from '../../core/reslice/slice-grid';
import type { Scan } from '../../io/scans/scan';
import { isRawEpi } from '../../io/sidecars/raw-epi';
import type { ResamplePlan } from '../resample/resample-scan';

/**
 * Resampling raw EPI would mix its slices and tilt its phase-encoding axis, which prevents
 * slice-timing and distortion correction. It is resampled only if an option asks for a new grid.
 */
export function isHeaderOnlyByDefault(scan: Scan, options: StudyOutputOptions): boolean {
  const { headerOnly, voxelMm, oneGrid, format } = options;
  const requestsNewGrid = voxelMm !== undefined || oneGrid || format === 'dicom';
  return headerOnly === undefined && !requestsNewGrid && isRawEpi(scan);
}

export const checkRawEpiDefault = (scan: Scan, options: StudyOutputOptions): Diagnostic[] =>
  isHeaderOnlyByDefault(scan, options) ? [createDiagnostic('export.raw-epi-header-only')] : [];

/** A command on one file applies an explicit interpolation even to a label map. */
export const isExplicitInterpolation = (interpolation: string = 'auto'): boolean =>
  interpolation !== 'auto';

/** The scan's own aligned grid, or no grid if only its header changes. */
export function planReslice(
  scan: Scan,
  transform: Affine<'world', 'aligned'>,
  options: StudyOutputOptions,
): ResamplePlan<'aligned'> {
  if (options.headerOnly ?? isHeaderOnlyByDefault(scan, options)) return { transform };
  const { shape, affine } = scan.volume;
  const grid = createAlignedGrid(scan.volume, transform, options.voxelMm);
  if (options.format !== 'dicom') return { transform, grid };
  const orientation =
    options.orientation ??
    getAcquiredOrientation({ shape, affine: composeAffines(transform, affine) });
  return { transform, grid: reformatGrid(grid, { orientation, thicknessMm: options.thicknessMm }) };
}
