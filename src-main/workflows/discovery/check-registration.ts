// Checks whether each scan of a study overlays the reference, and finds its correction.
import { createDiagnostic, withSeverity, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Grid } from '@shared/geometry/grid';
import {
  measureMovement,
  createMovementReference,
  type Movement,
  type MovementReference,
} from '../../core/compare/movement';
import type { WorldTransform } from '../../core/registration/matcher';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { getAcquisitionStem } from '../../io/discovery/scan-names';
import { getScanKind } from '../../io/scans/classify-scan';
import type { Scan } from '../../io/scans/scan';
import { showsAnatomy } from '../alignment/detect-plane';
import { classifyGridRelation } from './grid-relation';
import { checkDerivedScan } from './parent-check';
import { haveSamePatientId } from './patient-check';
import { formatScanName, isDerivedScan, type ScanDescriptor } from './scan-descriptor';

/** For an adult head. A larger movement is visible when two scans are overlaid. */
export const MAX_UNCORRECTED_MOVEMENT_MM = 2;
/** A smaller movement is within the error of the registration, so it is not corrected. */
const MIN_CORRECTED_MOVEMENT_MM = 0.5;

export interface RegistrationCheck {
  readonly descriptor: ScanDescriptor;
  readonly grid: Grid;
  readonly isDerived: boolean;
  /** The scan from which a derived scan was made, if one matches. */
  readonly parent?: ScanDescriptor;
  /** The correction. Present only if the scan is to be registered. */
  readonly referenceFromScan?: WorldTransform;
  /** Absent if the movement was not measured. */
  readonly movedMm?: number;
  /** One of severity `review` means that the output may not overlay the reference's. */
  readonly diagnostics: readonly Diagnostic[];
}

/** The reference without its full-resolution voxels. */
export interface RegistrationReference {
  readonly check: RegistrationCheck;
  readonly isMirrored: boolean;
  /** The subject's size relative to an adult head. */
  readonly scale: number;
  /** Absent if the reference shows no anatomy. */
  readonly target?: MovementReference;
}

export interface RegistrationOptions {
  /** Correct the movement, instead of reporting it. */
  readonly register?: boolean;
  /** A derived scan takes its correction from these, so check derived scans last. */
  readonly previousChecks?: readonly RegistrationCheck[];
}

type Placement = Pick<
  RegistrationCheck,
  'parent' | 'referenceFromScan' | 'movedMm' | 'diagnostics'
>;

const createUncheckedResult = (descriptor: ScanDescriptor, scan: Scan): RegistrationCheck => ({
  descriptor,
  grid: { shape: scan.volume.shape, affine: scan.volume.affine },
  isDerived: isDerivedScan(descriptor, scan),
  diagnostics: [],
});

export function createRegistrationReference(
  descriptor: ScanDescriptor,
  scan: Scan,
): RegistrationReference {
  const target =
    getScanKind(scan) === 'intensities'
      ? createMovementReference(computeReferenceFrame(scan.volume))
      : undefined;
  return {
    check: createUncheckedResult(descriptor, scan),
    isMirrored: Boolean(scan.mirrored),
    scale: target?.scale ?? 1,
    target,
  };
}

function assessMovement(movement: Movement, scale: number, register: boolean): Placement {
  if (movement.kind === 'unregistered') {
    const unchecked = createDiagnostic('discovery.registration-unchecked');
    return { diagnostics: [movement.showsHead ? withSeverity(unchecked, 'review') : unchecked] };
  }
  if (movement.kind === 'different-head') {
    return { diagnostics: [withSeverity(movement.reason, 'review')] };
  }
  const { movedMm, referenceFromScan, isReliable } = movement;
  const thresholdMm = isReliable ? MIN_CORRECTED_MOVEMENT_MM : MAX_UNCORRECTED_MOVEMENT_MM;
  if (register && movedMm > thresholdMm * scale) {
    const weakFit = createDiagnostic('discovery.registration-weak', { movedMm });
    return { referenceFromScan, movedMm, diagnostics: isReliable ? [] : [weakFit] };
  }
  const hasMoved = movedMm > MAX_UNCORRECTED_MOVEMENT_MM * scale;
  const moved = createDiagnostic('discovery.patient-moved', { movedMm });
  return { movedMm, diagnostics: hasMoved ? [moved] : [] };
}

function registerToReference(
  reference: RegistrationReference,
  descriptor: ScanDescriptor,
  scan: Scan,
  register: boolean,
): Placement {
  if (!reference.target) {
    return { diagnostics: [createDiagnostic('discovery.registration-unchecked')] };
  }
  const movement = measureMovement(reference.target, computeReferenceFrame(scan.volume));
  if (
    movement.kind === 'different-head' &&
    Boolean(scan.mirrored) === reference.isMirrored &&
    showsAnatomy(scan) &&
    !haveSamePatientId(descriptor, reference.check.descriptor)
  ) {
    throw new InputError(
      createDiagnostic('discovery.different-anatomy', {
        file: formatScanName(descriptor),
        reference: formatScanName(reference.check.descriptor),
        cause: movement.reason,
      }),
    );
  }
  return assessMovement(movement, reference.scale, register);
}

/** Echoes and parts of one acquisition cannot have moved apart, so they share one correction. */
function findSameAcquisition(
  { descriptor: { stem }, grid }: RegistrationCheck,
  checks: readonly RegistrationCheck[],
): Placement | undefined {
  return checks.find(
    (other) =>
      other.descriptor.stem !== stem &&
      getAcquisitionStem(other.descriptor.stem) === getAcquisitionStem(stem) &&
      classifyGridRelation(grid, other.grid) === 'identical',
  );
}

/** Throws if the scan's anatomy is another patient's and no patient ID contradicts that. */
export function checkRegistration(
  reference: RegistrationReference,
  descriptor: ScanDescriptor,
  scan: Scan,
  { register = false, previousChecks = [] }: RegistrationOptions = {},
): RegistrationCheck {
  const result = createUncheckedResult(descriptor, scan);
  const candidates = [reference.check, ...previousChecks].filter(({ isDerived }) => !isDerived);
  const isLabelMap = getScanKind(scan) === 'labels';
  function findPlacement(): Placement {
    if (!result.isDerived) return registerToReference(reference, descriptor, scan, register);
    const placement = checkDerivedScan({ ...result, isLabelMap }, candidates);
    if (!scan.projection) return placement;
    // A projection is only viewed, so an uncertain parent does not lower the study's verdict.
    return placement.referenceFromScan && placement.diagnostics.length === 0
      ? placement
      : { diagnostics: [createDiagnostic('discovery.projection-unchecked')] };
  }
  const { parent, referenceFromScan, movedMm, diagnostics } =
    findSameAcquisition(result, candidates) ?? findPlacement();
  // A mask on the wrong side fits a head as well as one on the correct side, so only the marks tell.
  const isMirrorMismatch = Boolean(scan.mirrored) !== reference.isMirrored;
  return {
    ...result,
    parent,
    referenceFromScan,
    movedMm,
    diagnostics: [
      ...(isMirrorMismatch ? [createDiagnostic('discovery.mirror-mismatch')] : []),
      ...diagnostics,
    ],
  };
}
