import { isLaterVisit } from '@shared/scans/visit-order';
import { createDiagnostic, withFile, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { CompareMethod, Match } from '@shared/results/comparison';
import { InputError, withFileContext } from '@shared/errors';
import { invertAffine } from '@shared/geometry/affine';
import type { Interpolation } from '@shared/scans/interpolation';
import { ignoreProgress, type Progress } from '@shared/progress';
import { withReviewReasons } from '@shared/diagnostics/quality';
import {
  resampleFirstFrame,
  subtractBaseline,
  type DifferenceImage,
  type RegisteredFrame,
} from '../../core/compare/difference';
import { matchVisits } from '../../core/compare/match-visits';
import { selectInterpolationMethod } from '../../core/resample/select-method';
import type { WorldTransform } from '../../core/registration/matcher';
import { assertRegistrableShape } from '../../core/registration/pyramid';
import { findReferenceFrames, computeReferenceFrame } from '../../core/volume/reference-frame';
import { countFrames, type Mask } from '../../core/volume/volume';
import type { OutputGuard } from '../../io/output/output-names';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { writeScan, type WrittenScan } from '../../io/scans/write-scan';
import { checkScanOrientation } from '../alignment/detect-plane';
import { assertSamePatient } from '../discovery/patient-check';
import {
  createSliceGridLike,
  type InterpolationOptions,
  type Output,
} from '../resample/resample-scan';
import { writeResampledScan } from '../export/write-resampled-scan';

/** Two loaded scans. The command line and the window both start from here. */
export interface Visits {
  readonly baseline: Scan;
  readonly followUp: Scan;
}

export interface MatchOptions {
  readonly method?: CompareMethod;
  readonly baselineMask?: Mask;
  readonly followUpMask?: Mask;
}

const ROLES = [
  ['baseline', 'Baseline'],
  ['followUp', 'Follow-up'],
] as const;

function checkFrameCount({ volume }: Scan): Diagnostic[] {
  if (countFrames(volume) === 1) return [];
  const usesFirstFrame = findReferenceFrames(volume)[0] === 0;
  return [
    createDiagnostic(usesFirstFrame ? 'compare.first-frame-only' : 'compare.later-frames-used'),
  ];
}

/** The warnings about the pair that do not depend on the registration. */
export function getVisitWarnings(visits: Visits): Diagnostic[] {
  const before = visits.baseline.study;
  const after = visits.followUp.study;
  const warnings = ROLES.flatMap(([role, name]) =>
    [...visits[role].warnings, ...checkFrameCount(visits[role])].map((warning) =>
      withFile(warning, name),
    ),
  );
  if (isLaterVisit(before, after)) {
    warnings.push(createDiagnostic('compare.follow-up-older'));
  }
  return warnings;
}

export async function matchScans(
  visits: Visits,
  { method, baselineMask, followUpMask }: MatchOptions = {},
  progress: Progress = ignoreProgress,
): Promise<Match> {
  const { baseline, followUp } = visits;
  assertSamePatient([baseline, followUp]);
  for (const { path, volume } of [baseline, followUp])
    await withFileContext(path, () => assertRegistrableShape(volume));
  if (method === 'axes' && Boolean(baselineMask) !== Boolean(followUpMask)) {
    const { path } = baselineMask ? followUp : baseline;
    throw new InputError(createDiagnostic('compare.axes-needs-both-masks', { file: path }));
  }
  const match = matchVisits(
    { volume: computeReferenceFrame(baseline.volume), mask: baselineMask },
    { volume: computeReferenceFrame(followUp.volume), mask: followUpMask },
    method,
    progress,
  );
  const reviewReasons = ROLES.flatMap(([role, name]) =>
    checkScanOrientation(visits[role]).map((reason) => withFile(reason, name)),
  );
  return { ...match, quality: withReviewReasons(match.quality, reviewReasons) };
}

export const resampleFollowUpFrame = (
  { baseline, followUp }: Visits,
  transform: WorldTransform,
  interpolation?: Interpolation,
  progress: Progress = ignoreProgress,
): RegisteredFrame =>
  resampleFirstFrame(followUp.volume, baseline.volume, {
    sourceFromTarget: invertAffine(transform),
    interpolation: selectInterpolationMethod(followUp.volume, 'intensities', interpolation),
    acquired: followUp.acquired,
    samplesPerSlice: createSliceGridLike(baseline.volume, followUp.volume).samplesPerSlice,
    progress,
  });

export const computeScanDifference = (
  visits: Visits,
  transform: WorldTransform,
  interpolation?: Interpolation,
  progress?: Progress,
): DifferenceImage =>
  subtractBaseline(
    visits.baseline.volume,
    visits.followUp.volume,
    resampleFollowUpFrame(visits, transform, interpolation, progress),
  );

/** Writes every frame of the follow-up on the baseline's grid, in its frame of reference. */
export function writeFollowUp(
  { baseline, followUp }: Visits,
  transform: WorldTransform,
  interpolationOptions: InterpolationOptions,
  output: Output,
  progress?: Progress,
): Promise<WrittenScan> {
  const plan = { transform, grid: createSliceGridLike(baseline.volume, followUp.volume) };
  const inputs = [...(output.guard?.inputs ?? []), ...listScanFiles(baseline)];
  const filing = { label: 'registered', worldReference: baseline };
  const destination = { ...output, guard: { ...output.guard, inputs }, filing };
  return writeResampledScan(followUp, plan, interpolationOptions, destination, progress);
}

export const writeDifference = (
  { baseline, followUp }: Visits,
  { image }: DifferenceImage,
  output: string,
  { force, inputs = [] }: OutputGuard = {},
): Promise<WrittenScan> =>
  writeScan(output, image, {
    force,
    source: baseline,
    inputs: [...inputs, ...listScanFiles(followUp)],
  });
