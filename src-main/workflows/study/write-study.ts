import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError } from '@shared/errors';
import { composeAffines, type Affine } from '@shared/geometry/affine';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { ScanKind } from '@shared/scans/scan-kind';
import { getScanKind } from '../../io/scans/classify-scan';
import { isSameGrid } from '../../io/scans/provenance';
import type { Scan } from '../../io/scans/scan';
import { checkScanOrientation } from '../alignment/detect-plane';
import { checkRegistration, type RegistrationCheck } from '../discovery/check-registration';
import {
  isDerivedScan,
  sortDerivedScansLast,
  type ScanDescriptor,
} from '../discovery/scan-descriptor';
import type { AlignedStudy } from './align-study';
import { findDicomParentScan } from './dicom-study-scan';
import { LoadedScan, withoutVoxels } from './loaded-scan';
import type { StudyPlan } from './plan-study';
import { relocateDiagnostics, relocateError, type StudyDestination } from './study-destination';
import { createStudySpace, type StudySpace } from './study-space';
import { writeAlignedScan, type WrittenAlignedScan } from './write-aligned-scan';

/** What happened to one scan. It holds no voxels. */
export interface ScanOutcome {
  readonly descriptor: ScanDescriptor;
  /** The scan's grid and metadata. Absent if it could not be read. */
  readonly scan?: Scan;
  readonly kind?: ScanKind;
  /** This scan's world to the output's. Absent if the study has no plane. */
  readonly transform?: Affine<'world', 'aligned'>;
  /** Absent for the reference. */
  readonly registration?: RegistrationCheck;
  readonly written?: WrittenAlignedScan;
  /** Why the scan may not overlay the reference. */
  readonly reviewReasons: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  readonly error?: unknown;
}

export interface WriteStep {
  readonly outcome: ScanOutcome;
  /** It has its voxels until the next step is requested. Absent if the scan could not be read. */
  readonly loaded?: LoadedScan;
}

interface WriteContext {
  readonly plan: StudyPlan;
  readonly space: StudySpace;
  readonly destination: StudyDestination;
  readonly previousOutcomes: readonly ScanOutcome[];
}

/** One scan's error does not stop the others, but cancellation does. */
function withError(outcome: ScanOutcome, error: unknown): ScanOutcome {
  if (error instanceof CancelledError) throw error;
  return { ...outcome, error };
}

function createOutcome(descriptor: ScanDescriptor, scan?: Scan): ScanOutcome {
  return {
    descriptor,
    scan: scan && withoutVoxels(scan),
    kind: scan && getScanKind(scan),
    reviewReasons: [],
    warnings: scan?.warnings ?? [],
  };
}

/** A mask on the grid of a raw EPI run has to keep matching it voxel for voxel. */
function hasHeaderOnlyParent(
  { previousOutcomes }: WriteContext,
  descriptor: ScanDescriptor,
  scan: Scan,
): boolean {
  return (
    isDerivedScan(descriptor, scan) &&
    previousOutcomes.some(
      ({ scan: other, written }) =>
        other && written?.isHeaderOnly && isSameGrid(other.volume, scan.volume),
    )
  );
}

/** The DICOM series of a label map's parent scan, on whose images its segmentation lies. */
function findSegmentedOutput(
  { plan, previousOutcomes }: WriteContext,
  { kind, registration }: ScanOutcome,
): WrittenAlignedScan | undefined {
  if (plan.options.format !== 'dicom' || kind !== 'labels') return undefined;
  const parent = previousOutcomes.find(({ descriptor }) => descriptor === registration?.parent);
  return parent?.kind === 'labels' ? undefined : parent?.written;
}

async function writeOutput(
  context: WriteContext,
  pending: ScanOutcome,
  scan: Scan,
  progress: Progress,
): Promise<ScanOutcome> {
  const { plan, space, destination, previousOutcomes } = context;
  const { descriptor, registration } = pending;
  const referenceFromScan = registration?.referenceFromScan;
  // The correction is part of the same, single resampling.
  const transform = referenceFromScan
    ? composeAffines(space.transform, referenceFromScan)
    : space.transform;
  const outcome = { ...pending, transform };
  const name = plan.outputNames.get(descriptor);
  if (name === undefined || destination.directory === undefined) return outcome;

  const { guard, spatialReference } = destination;
  const sidecars =
    scan.sidecars && spatialReference ? { ...scan.sidecars, spatialReference } : scan.sidecars;
  const filing = {
    label: plan.seriesTag ? `straightened ${plan.seriesTag}` : 'straightened',
    seriesSet: space.seriesSet,
    studyScan:
      findDicomParentScan(scan, registration?.parent, previousOutcomes) ?? space.dicomStudyScan,
    // DICOM keeps scanner coordinates, which for a corrected scan are the reference's.
    ...(referenceFromScan && { worldReference: space.reference, outputFromWorld: space.transform }),
  };
  const options = hasHeaderOnlyParent(context, descriptor, scan)
    ? { ...plan.options, headerOnly: true }
    : plan.options;
  try {
    const output = { path: path.format({ dir: destination.directory, base: name }), guard, filing };
    const written = await writeAlignedScan(
      { ...scan, sidecars },
      {
        transform,
        space,
        options,
        interpolateLabels: plan.interpolateLabels,
        segmentedOutput: findSegmentedOutput(context, pending),
      },
      output,
      progress,
    );
    const writeWarnings = relocateDiagnostics(written.warnings, destination);
    return { ...outcome, written, warnings: [...outcome.warnings, ...writeWarnings] };
  } catch (error) {
    return withError(outcome, relocateError(error, destination));
  }
}

function checkAgainstReference(
  { plan, space, previousOutcomes }: WriteContext,
  descriptor: ScanDescriptor,
  scan: Scan,
): ScanOutcome {
  const registration = checkRegistration(space.registrationReference!, descriptor, scan, {
    register: plan.options.register ?? false,
    previousChecks: previousOutcomes.flatMap((outcome) => outcome.registration ?? []),
  });
  const { review = [], other = [] } = Object.groupBy(registration.diagnostics, (diagnostic) =>
    diagnostic.severity === 'review' ? 'review' : 'other',
  );
  return {
    ...createOutcome(descriptor, scan),
    registration,
    reviewReasons: [...review, ...checkScanOrientation(scan)],
    warnings: [...scan.warnings, ...other],
  };
}

/** Returns undefined for a derived scan if `defersDerived` is set. */
async function processScan(
  context: WriteContext,
  descriptor: ScanDescriptor,
  defersDerived: boolean,
  progress: Progress,
): Promise<WriteStep | undefined> {
  try {
    const scan = await descriptor.read(scaleProgress(progress, 0, 0.3));
    if (defersDerived && isDerivedScan(descriptor, scan)) return undefined;
    progress('Checking against the reference', 0.3);
    const pending = checkAgainstReference(context, descriptor, scan);
    const outcome = await writeOutput(context, pending, scan, scaleProgress(progress, 0.5, 1));
    return { outcome, loaded: new LoadedScan(scan) };
  } catch (error) {
    return { outcome: withError(createOutcome(descriptor), error) };
  }
}

function createReferenceOutcome({ options }: StudyPlan, aligned: AlignedStudy): ScanOutcome {
  const outcome = createOutcome(aligned.reference, aligned.loadedReference.scan);
  const ignoresOrigin = aligned.alignment.origin && options.format === 'dicom';
  const originWarnings = ignoresOrigin ? [createDiagnostic('export.dicom-keeps-origin')] : [];
  return { ...outcome, warnings: [...outcome.warnings, ...aligned.warnings, ...originWarnings] };
}

/**
 * Step 3 of the pipeline. Checks each scan against the reference and writes it, the reference
 * first. One scan is in memory at a time. Without a plane, only the reference is yielded.
 */
export async function* writeStudy(
  plan: StudyPlan,
  aligned: AlignedStudy,
  destination: StudyDestination,
  progress: Progress = ignoreProgress,
): AsyncGenerator<WriteStep> {
  const { reference, loadedReference: loaded, alignment } = aligned;
  const pending = createReferenceOutcome(plan, aligned);
  if (alignment.quality.verdict === 'failed') {
    yield { outcome: pending, loaded };
    return;
  }
  const outcomes: ScanOutcome[] = [];
  const getScanProgress = (): Progress =>
    scaleProgress(
      progress,
      outcomes.length / plan.scans.length,
      (outcomes.length + 1) / plan.scans.length,
    );
  const space = await createStudySpace(plan, aligned, destination.dicomStudyScan);
  const context = { plan, space, destination, previousOutcomes: outcomes };
  const referenceProgress = scaleProgress(getScanProgress(), 0.5, 1);
  outcomes.push(await writeOutput(context, pending, loaded.scan, referenceProgress));
  yield { outcome: outcomes[0], loaded };
  loaded.releaseVoxels();

  // A derived scan follows its parent, so it waits until every other scan has been processed.
  const queue = sortDerivedScansLast(plan.scans.filter((scan) => scan !== reference));
  const firstPassCount = queue.length;
  for (const [index, descriptor] of queue.entries()) {
    const defersDerived = index < firstPassCount - 1;
    const step = await processScan(context, descriptor, defersDerived, getScanProgress());
    if (!step) {
      queue.push(descriptor);
      continue;
    }
    outcomes.push(step.outcome);
    yield step;
    step.loaded?.releaseVoxels();
  }
}
