import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { withFileContext } from '@shared/errors';
import { hasShift, type MidlineResult } from '@shared/results/midline-result';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { withReviewReasons } from '@shared/diagnostics/quality';
import { findMidline, createFailedMidline, type Midline } from '../../core/midline/find-midline';
import { createSideLabels } from '../../core/midline/side-labels';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { checkOutputs, type OutputGuard } from '../../io/output/output-names';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { checkMarkupsName, formatMarkups } from '../../io/results/markups';
import { readScan } from '../../io/scans/read-scan';
import { checkCtUnits } from '../../io/scans/ct-units';
import type { Scan } from '../../io/scans/scan';
import { writeScan } from '../../io/scans/write-scan';
import { searchCommissures } from '../alignment/commissures';
import {
  detectPlane,
  checkMirrorImage,
  checkScanOrientation,
  showsAnatomy,
} from '../alignment/detect-plane';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { RunInfo } from '@shared/results/run-info';
import { checkPlaneQuality } from '../alignment/dividing-plane';
import { createRunInfo } from '../../io/shipped/run-info';

export interface MidlineFileOptions {
  readonly series?: string;
  readonly force?: boolean;
  /** A report, a review or a typed plane to trace from. */
  readonly plane?: string;
  /** Where to save the commissures for 3D Slicer. */
  readonly markups?: string;
  /** A PNG of the measured slice with the calliper. */
  readonly picture?: string;
}

export interface MidlineReport extends MidlineResult, RunInfo {
  readonly input: string;
  /** The map of the two sides. A failed result writes nothing. */
  readonly output?: string;
  /** Written only if the commissures were found. */
  readonly markups?: string;
  readonly picture?: string;
  readonly warnings: readonly Diagnostic[];
}

/** The midline of a scan that is already read, traced from `givenPlane` or else from the detected plane. */
export async function measureScanMidline(
  scan: Scan,
  givenPlane?: AlignmentResult,
  progress: Progress = ignoreProgress,
): Promise<Midline> {
  const start: AlignmentResult =
    givenPlane ??
    (await detectPlane(scan, { tracesFissure: false }, scaleProgress(progress, 0, 0.8)));
  // `detect` traces from the mirror plane too, so both give the same shift.
  const mirrorPlane = start.evidence?.interior?.plane;
  const plane = mirrorPlane ?? start.plane;
  if (start.quality.verdict === 'failed')
    return createFailedMidline(plane, ...start.quality.reasons);
  if (!showsAnatomy(scan)) {
    return createFailedMidline(plane, createDiagnostic('midline.functional-image'));
  }
  progress('Tracing the midline', 0.8);
  const found = await withFileContext(scan.path, () =>
    findMidline(computeReferenceFrame(scan.volume), plane, { refinesPlane: !mirrorPlane }),
  );

  return {
    ...found,
    quality: withReviewReasons(found.quality, [
      ...checkPlaneQuality(start, 'shift'),
      ...checkScanOrientation(scan),
      ...checkMirrorImage(scan),
      ...checkCtUnits(scan),
    ]),
  };
}

export const toMidlineResult = ({ plane, shift, quality }: Midline): MidlineResult => ({
  plane,
  ...shift,
  quality: { verdict: quality.verdict, reasons: quality.reasons },
});

/** The result with the commissures, which take as long again as the midline. */
export async function addCommissures(scan: Scan, traced: Midline): Promise<MidlineResult> {
  const { found, whyNotFound } = await searchCommissures(scan, traced);
  return { ...toMidlineResult(traced), ...(found ?? { whyNoCommissures: whyNotFound }) };
}

async function saveMarkups(
  file: string | undefined,
  { ac, pc }: MidlineResult,
  guard: OutputGuard,
): Promise<Pick<MidlineReport, 'markups' | 'warnings'>> {
  if (file === undefined) return { warnings: [] };
  if (!ac || !pc) return { warnings: [createDiagnostic('midline.markups-not-written', { file })] };
  await writeFileAtomic(file, formatMarkups(file, { ac, pc }), guard);
  return { markups: file, warnings: [] };
}

async function savePicture(
  file: string | undefined,
  scan: Scan,
  result: MidlineResult,
  guard: OutputGuard,
): Promise<string | undefined> {
  if (file === undefined || !hasShift(result)) return undefined;
  const { encodeMidlinePng } = await import('./midline-picture');
  await writeFileAtomic(file, encodeMidlinePng(scan, result), guard);
  return file;
}

/** Measures the midline shift, and writes the two sides on the input's grid if `output` is given. */
export async function measureMidlineFile(
  input: string,
  output: string | undefined,
  options: MidlineFileOptions = {},
  progress: Progress = ignoreProgress,
): Promise<MidlineReport> {
  const names = {
    images: [output],
    files: [[options.markups] as const, [options.picture, '.png'] as const],
  };
  const guard = { force: options.force, inputs: [input, options.plane] };
  if (options.markups !== undefined) checkMarkupsName(options.markups);
  checkOutputs(names, guard);
  const scan = await readScan(input, {
    series: options.series,
    progress: scaleProgress(progress, 0, 0.2),
  });
  const scanGuard = checkOutputs(names, { ...guard, source: scan });

  const givenPlane = options.plane
    ? (await import('../alignment/stored-plane')).readAlignment(options.plane, scan)
    : undefined;
  const found = await measureScanMidline(scan, givenPlane, scaleProgress(progress, 0.2, 0.8));
  const result = await addCommissures(scan, found);
  const { markups, warnings: unsaved } = await saveMarkups(options.markups, result, scanGuard);
  const picture = await savePicture(options.picture, scan, result, scanGuard);
  const warnings = [...scan.warnings, ...unsaved];
  if (output === undefined || result.quality.verdict === 'failed') {
    return { input, markups, picture, ...createRunInfo(options), ...result, warnings };
  }
  progress('Writing the sides', 0.8);
  const written = await writeScan(output, createSideLabels(scan.volume, found), {
    ...guard,
    source: scan,
  });
  return {
    input,
    output,
    ...createRunInfo(options),
    markups,
    picture,
    ...result,
    warnings: [...warnings, ...written.warnings],
  };
}
