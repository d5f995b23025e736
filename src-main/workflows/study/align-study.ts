import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { withReviewReasons } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { findReferenceFrames } from '../../core/volume/reference-frame';
import type { PlaneFile } from '../../io/results/plane-file';
import type { Scan } from '../../io/scans/scan';
import { computeFingerprint } from '../../io/store/fingerprint';
import { resolveAlignment } from '../alignment/resolve-alignment';
import type { ScanDescriptor } from '../discovery/scan-descriptor';
import { selectReference } from '../discovery/select-reference';
import { LoadedScan } from './loaded-scan';
import type { StudyPlan } from './plan-study';

/** A stored plane, and the scan that it was made on if that is still in the study. */
export interface StoredPlaneSource {
  readonly file: string;
  readonly scan?: ScanDescriptor;
}

/** Planes that take precedence over the plan's options, the first one most. */
export interface AlignmentSources {
  /** The state of a review of the reference, which is used exactly as it is. */
  readonly review?: ReviewState;
  /** A review file. It is ignored, with a review reason, if its scan's voxels have changed. */
  readonly savedReview?: StoredPlaneSource;
  /** An earlier run's report. Its plane is kept if it was `ok` and its scan is gone or unreadable. */
  readonly previousReport?: StoredPlaneSource;
}

export interface AlignedStudy {
  readonly reference: ScanDescriptor;
  /** `writeStudy` releases its voxels. */
  readonly loadedReference: LoadedScan;
  /** The verdict is `failed` if no scan has a plane. */
  readonly alignment: AlignmentResult;
  /** Warnings about the reference that follow from its alignment. */
  readonly warnings: readonly Diagnostic[];
  /** The content of `AlignmentSources.savedReview`, if it was used. */
  readonly savedReview?: PlaneFile;
  readonly usesPreviousReport?: boolean;
}

type ReferenceAlignment = Pick<AlignedStudy, 'alignment' | 'savedReview' | 'usesPreviousReport'>;

const isReadable = (descriptor: ScanDescriptor): Promise<boolean> =>
  descriptor.read().then(
    () => true,
    () => false,
  );

async function readPreviousAlignment(
  { file, scan: previousReference }: StoredPlaneSource,
  descriptor: ScanDescriptor,
  scan: Scan,
): Promise<AlignmentResult | undefined> {
  if (previousReference === descriptor) return undefined;
  if (previousReference && (await isReadable(previousReference))) return undefined;
  const { readPlaneFile } = await import('../../io/results/plane-file');
  const { readAlignment } = await import('../alignment/stored-plane');
  try {
    return readPlaneFile(file).quality?.verdict === 'ok' ? readAlignment(file, scan) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function alignReference(
  { options }: StudyPlan,
  { review, savedReview, previousReport }: AlignmentSources,
  descriptor: ScanDescriptor,
  scan: Scan,
  progress: Progress,
): Promise<ReferenceAlignment> {
  if (review) {
    const { createReviewedAlignment } = await import('../alignment/stored-plane');
    return { alignment: createReviewedAlignment(scan, review) };
  }
  if (savedReview) {
    const { readPlaneFile } = await import('../../io/results/plane-file');
    const content = readPlaneFile(savedReview.file);
    // `readAlignment` checks whether a review of another scan of the study fits this one.
    const isStale =
      savedReview.scan === descriptor &&
      content.fingerprint !== undefined &&
      content.fingerprint !== computeFingerprint(scan.volume, scan.run?.frames);
    const pitch = content.pitchDeg === undefined ? options.pitch : undefined;
    const reviewOptions = isStale ? options : { ...options, plane: savedReview.file, pitch };
    const alignment = await resolveAlignment(scan, reviewOptions, progress);
    if (!isStale) return { alignment, savedReview: content };
    const quality = withReviewReasons(alignment.quality, [createDiagnostic('study.stale-review')]);
    return { alignment: { ...alignment, quality } };
  }
  const previous =
    previousReport && (await readPreviousAlignment(previousReport, descriptor, scan));
  if (previous) return { alignment: previous, usesPreviousReport: true };
  return { alignment: await resolveAlignment(scan, options, progress) };
}

function checkReferenceFrame({ volume, run }: Scan, { method }: AlignmentResult): Diagnostic[] {
  const frames = method ? (run?.referenceFrames ?? findReferenceFrames(volume)) : [0];
  if (frames[0] === 0) return [];
  const parameters = { frameCount: frames.length, firstFrameNumber: frames[0] + 1 };
  return [createDiagnostic('alignment.later-frames-used', parameters)];
}

/**
 * Step 2 of the pipeline. Finds one plane, on the best-ranked scan that has one, and keeps that
 * scan loaded. If no scan has a plane, the result describes the first attempt.
 */
export async function alignStudy(
  plan: StudyPlan,
  sources: AlignmentSources = {},
  studyProgress: Progress = ignoreProgress,
): Promise<AlignedStudy> {
  const progress = scaleProgress(studyProgress, 0, 0.5 / plan.scans.length);
  const candidates = selectReference(plan.referenceCandidates, {
    preferred: plan.preferredReference,
    progress: scaleProgress(progress, 0, 0.3),
  });
  let firstFailure: AlignedStudy | undefined;
  for await (const candidate of candidates) {
    if ('error' in candidate) continue;
    const { descriptor, scan } = candidate;
    const result = await alignReference(
      plan,
      sources,
      descriptor,
      scan,
      scaleProgress(progress, 0.3, 1),
    );
    const aligned: AlignedStudy = {
      ...result,
      reference: descriptor,
      loadedReference: new LoadedScan(scan),
      warnings: checkReferenceFrame(scan, result.alignment),
    };
    if (result.alignment.quality.verdict !== 'failed' || plan.scans.length === 1) return aligned;
    aligned.loadedReference.releaseVoxels();
    firstFailure ??= aligned;
  }
  if (!firstFailure) throw new InputError(createDiagnostic('study.no-scans'));
  return { ...firstFailure, loadedReference: new LoadedScan(await firstFailure.reference.read()) };
}
