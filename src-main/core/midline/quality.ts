import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { createQuality, type Quality, type RuleResult } from '@shared/diagnostics/quality';
import { MIN_SEPTUM_CONTRAST } from './septum';
import type { ShiftErrors } from './shift';
import type { TraceMetrics } from './trace-metrics';

/** The template fit is at least 0.29 for brains in any contrast, and at most 0.26 if misregistered. */
export const MIN_TEMPLATE_FIT = 0.24;
export const GOOD_TEMPLATE_FIT = 0.275;
/** The fractions of the fissure that are needed to locate the septum, and to fit a plane. */
const MIN_COVERAGE = 0.5;
const FULL_COVERAGE = 0.9;
/** The support is at least 0.3 in clear scans, and at most 0.17 in noise. */
const MIN_SUPPORT = 0.135;
const GOOD_SUPPORT = 0.185;
/** The sharpness is at least 0.25 in CT and MR, and 0.15 in PET and in sagittal slices of 5 mm. */
const MIN_SHARPNESS = 0.125;
const GOOD_SHARPNESS = 0.19;
const MAX_VOXEL_WIDTH_MM = 3.3;
const MAX_VOXEL_HEIGHT_MM = 8;

const MAX_SEPTUM_ERROR_MM = 1.2;
const MAX_ARTEFACT_FRACTION = 0.3;
const MAX_ATTACHMENT_OFFSET_MM = 5;
/** The search ends at 26 mm, and the ridge and mirror windows need a margin before that. */
const MAX_SHIFT_MM = 20;
/** Burr holes and sutures are below the first fraction, and a stripped brain is above the second. */
const MIN_SKULL_DEFECT = 0.025;
const MAX_SKULL_DEFECT = 0.7;
/** Normal fissures are within 2.5° of the head's mirror plane. Beyond this, that plane is kept. */
const MAX_PLANE_TILT_DEG = 4;
/** The falx is traced reliably up to this angle from the initial plane. */
const MAX_TRACE_TILT_DEG = 7;

export interface MidlineMetrics extends TraceMetrics, ShiftErrors {
  /** How well the template's edges fit. */
  readonly fit: number;
  /** At the size of a typical adult. */
  readonly shiftMm: number;
  /** The angle between the fissure's plane and the plane that it was traced from. */
  readonly tiltDeg: number;
  readonly septumContrast: number;
  readonly septumAmbiguityMm: number;
  readonly artefactFraction: number;
  /** In CT, the fraction of the vault that has no bone. */
  readonly skullDefectFraction: number;
}

const isSharp = ({ sharpness, voxelWidthMm }: MidlineMetrics): boolean =>
  sharpness >= GOOD_SHARPNESS && voxelWidthMm <= MAX_VOXEL_WIDTH_MM;

function checkSeptum({ septumContrast, septumErrorMm }: MidlineMetrics): RuleResult {
  if (septumContrast < MIN_SEPTUM_CONTRAST) return createDiagnostic('midline.horns-not-visible');
  return septumErrorMm > MAX_SEPTUM_ERROR_MM && createDiagnostic('midline.septum-ambiguous');
}

/** An error if the traced surface must not be used at all. */
export function checkTrace(metrics: MidlineMetrics): RuleResult {
  const { sharpness, support, septumCoverage } = metrics;
  const isUnusable = sharpness < MIN_SHARPNESS || support < MIN_SUPPORT;
  // In a poor scan the septum can still be located by symmetry, but an ambiguous one gives an arbitrary value.
  const isPoor = !isSharp(metrics) || support < GOOD_SUPPORT;
  const isArbitrary =
    isPoor && septumCoverage >= MIN_COVERAGE && metrics.septumAmbiguityMm > MAX_SEPTUM_ERROR_MM;
  return (isUnusable || isArbitrary) && createDiagnostic('midline.poor-image');
}

/** Whether the fissure's plane is better than the one that it was traced from. */
export const isFissurePlaneReliable = (metrics: MidlineMetrics): boolean =>
  metrics.fit >= GOOD_TEMPLATE_FIT &&
  metrics.coverage >= FULL_COVERAGE &&
  metrics.hasBothFalxEnds &&
  metrics.support >= GOOD_SUPPORT &&
  isSharp(metrics) &&
  metrics.tiltDeg <= MAX_PLANE_TILT_DEG;

function applyRules(metrics: MidlineMetrics): RuleResult[] {
  const { coverage, septumCoverage, artefactFraction, attachmentOffsetMm, tiltDeg } = metrics;
  return [
    septumCoverage < MIN_COVERAGE && createDiagnostic('midline.septum-not-covered'),
    checkSeptum(metrics),
    artefactFraction > MAX_ARTEFACT_FRACTION &&
      createDiagnostic('midline.septum-artefact', { fraction: artefactFraction }),
    metrics.shiftMm > MAX_SHIFT_MM && createDiagnostic('midline.search-limit'),
    septumCoverage < 1 &&
      createDiagnostic('midline.septum-partly-covered', { fraction: septumCoverage }),
    !metrics.hasBothFalxEnds && createDiagnostic('midline.falx-not-covered'),
    metrics.fit < GOOD_TEMPLATE_FIT && createDiagnostic('midline.weak-template-fit'),
    coverage < MIN_COVERAGE &&
      createDiagnostic('midline.low-coverage', { fraction: coverage, minFraction: MIN_COVERAGE }),
    metrics.support < GOOD_SUPPORT && createDiagnostic('midline.faint-fissure'),
    attachmentOffsetMm > MAX_ATTACHMENT_OFFSET_MM &&
      createDiagnostic('midline.falx-not-planar', {
        offsetMm: attachmentOffsetMm,
        maxOffsetMm: MAX_ATTACHMENT_OFFSET_MM,
      }),
    tiltDeg > MAX_TRACE_TILT_DEG &&
      createDiagnostic('midline.falx-tilted', { tiltDeg, maxTiltDeg: MAX_TRACE_TILT_DEG }),
    (!isSharp(metrics) || metrics.voxelHeightMm > MAX_VOXEL_HEIGHT_MM) &&
      createDiagnostic('midline.low-resolution'),
  ];
}

/** Assesses the measurement, and not the size of the shift. */
export function assessShiftQuality(metrics: MidlineMetrics): Quality {
  const fraction = metrics.skullDefectFraction;
  const notes: Diagnostic[] =
    fraction > MIN_SKULL_DEFECT && fraction < MAX_SKULL_DEFECT
      ? [createDiagnostic('midline.skull-defect', { fraction })]
      : [];
  return createQuality(applyRules(metrics), [createDiagnostic('midline.traced'), ...notes]);
}
