// A CT whose values are not Hounsfield units is calibrated on reading, or else marked for review.
import {
  createDiagnostic,
  hasCode,
  withSeverity,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import type { Space } from '@shared/geometry/affine';
import { isHounsfield, detectHounsfieldUnits } from '../../core/volume/hounsfield';
import { estimateHounsfieldOffset } from '../../core/volume/hounsfield-offset';
import { getScaling, type Volume } from '../../core/volume/volume';
import { hasBoneContrast, isWindowedCt } from '../../core/volume/uncalibrated-ct';
import type { Scan } from './scan';

/** Adds `offset` to every value by changing the intercept. The stored values are shared. */
export function shiftValues<In extends Space>(volume: Volume<In>, offset: number): Volume<In> {
  const { slope, intercept } = getScaling(volume);
  const scaling = { slope, intercept: intercept + offset };
  return { ...volume, scaling: slope === 1 && scaling.intercept === 0 ? undefined : scaling };
}

/** Decides whether an intensity image is in Hounsfield units, from `frame`, which shows its anatomy. */
export function resolveCtUnits(scan: Scan, frame: Volume): Scan {
  const { volume, modality, warnings } = scan;
  const mayBeCt = modality === undefined || modality === 'CT';
  const hounsfieldOffset = mayBeCt ? estimateHounsfieldOffset(frame) : undefined;
  if (hounsfieldOffset !== undefined) {
    return {
      ...scan,
      volume: { ...shiftValues(volume, -hounsfieldOffset), hounsfield: true },
      hounsfieldOffset,
      warnings: [...warnings, createDiagnostic('ct.values-offset', { offsetHu: hounsfieldOffset })],
    };
  }
  const hounsfield = detectHounsfieldUnits(frame, modality);
  const looksUncalibrated =
    mayBeCt && !hounsfield && (isWindowedCt(frame) || hasBoneContrast(frame));
  const isUncalibratedCt = looksUncalibrated || (modality === 'CT' && !hounsfield);
  return {
    ...scan,
    volume: { ...volume, hounsfield, ...(isUncalibratedCt && { isUncalibratedCt }) },
    warnings: looksUncalibrated ? [...warnings, createDiagnostic('ct.not-hounsfield')] : warnings,
  };
}

/** The review reason for a measurement that depends on tissue values, if the CT has no known units. */
export function checkCtUnits({ modality, volume, warnings }: Scan): Diagnostic[] {
  const isCt =
    modality === 'CT' || warnings.some((warning) => hasCode(warning, 'ct.not-hounsfield'));
  return isCt && !isHounsfield(volume)
    ? [withSeverity(createDiagnostic('ct.not-hounsfield'), 'review')]
    : [];
}
