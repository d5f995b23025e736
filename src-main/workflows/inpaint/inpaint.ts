import { parseOrThrow } from '@shared/api/values';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { withReviewReasons } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { InpaintResult } from '@shared/results/inpaint-result';
import { inpaintOptionsSchema, type InpaintOptions } from '@shared/schemas/inpaint-options';
import type { RunInfo } from '@shared/results/run-info';
import { inpaintVolume } from '../../core/inpaint/inpaint';
import { assessInpainting } from '../../core/inpaint/verdict';
import { measureSubject } from '../../core/plane/subject-size';
import { computeMaskVolumeMm3, createMask } from '../../core/volume/masks';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Mask } from '../../core/volume/volume';
import { checkOutputs } from '../../io/output/output-names';
import { getScanKind } from '../../io/scans/classify-scan';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { writeScan } from '../../io/scans/write-scan';
import { createRunInfo } from '../../io/shipped/run-info';
import { checkScanOrientation, detectPlane } from '../alignment/detect-plane';
import { checkPlaneQuality, readOrDetectPlane } from '../alignment/dividing-plane';
import { createDetectionMask } from '../alignment/mask';
import { assertSamePatient } from '../discovery/patient-check';

export interface InpaintReport extends InpaintResult, RunInfo {
  readonly input: string;
  /** A failed result writes nothing. */
  readonly output?: string;
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** More than an adult's hemisphere. Such a mask is a brain mask, an inverted mask or a scan. */
const MAX_LESION_ML = 800;

function createLesionMask(scan: Scan, maskScan: Scan): Mask {
  if (getScanKind(scan) !== 'intensities') {
    throw new InputError(createDiagnostic('inpaint.not-intensities', { file: scan.path }));
  }
  assertSamePatient([scan, maskScan]);
  const lesion = createDetectionMask(scan.volume, maskScan);
  const lesionMl = computeMaskVolumeMm3(lesion) / 1000;
  const maxMl = MAX_LESION_ML * measureSubject(computeReferenceFrame(scan.volume)).scale ** 3;
  if (lesionMl <= maxMl) return lesion;
  throw new InputError(
    createDiagnostic('inpaint.mask-too-large', { file: maskScan.path, lesionMl, maxMl }),
  );
}

/** If the whole scan gives no reliable plane, detection is repeated without the lesion. */
async function resolvePlane(
  scan: Scan,
  lesion: Mask,
  planeFile: string | undefined,
  progress: Progress,
): Promise<AlignmentResult> {
  const initial = await readOrDetectPlane(scan, planeFile, scaleProgress(progress, 0, 0.5));
  if (planeFile !== undefined || initial.quality.verdict === 'ok') return initial;
  const mask = createMask(lesion, (index) => lesion.data[index] === 0);
  const masked = await detectPlane(scan, { mask }, scaleProgress(progress, 0.5, 1));
  return masked.quality.verdict === 'ok' || initial.quality.verdict === 'failed' ? masked : initial;
}

const mayBeOnWrongSide = (scan: Scan, maskScan: Scan): boolean =>
  Boolean(scan.mirrored) !== Boolean(maskScan.mirrored) ||
  checkScanOrientation(maskScan).length > 0;

/** Fills a lesion from the other side, and writes the scan unless no plane is found. */
export async function inpaintFile(
  input: string,
  uncheckedOptions: InpaintOptions,
  progress: Progress = ignoreProgress,
): Promise<InpaintReport> {
  const options = parseOrThrow(inpaintOptionsSchema, uncheckedOptions);
  const { output, force, series } = options;
  const inputs = [input, options.lesion, options.plane];
  checkOutputs({ images: [output] }, { force, inputs });
  const scan = await readScan(input, { series, progress: scaleProgress(progress, 0, 0.1) });
  const maskScan = await readScan(options.lesion);
  inputs.push(...listScanFiles(maskScan));
  const guard = checkOutputs({ images: [output] }, { force, inputs, source: scan });
  const lesion = createLesionMask(scan, maskScan);

  const alignment = await resolvePlane(
    scan,
    lesion,
    options.plane,
    scaleProgress(progress, 0.1, 0.4),
  );
  const { plane } = alignment;
  const report = {
    input,
    ...createRunInfo(options),
    plane,
  } as const;
  if (alignment.quality.verdict === 'failed') {
    const quality = { verdict: 'failed', reasons: alignment.quality.reasons } as const;
    return { ...report, quality, files: [], warnings: scan.warnings };
  }
  const { volume, measurements } = inpaintVolume(
    scan.volume,
    lesion,
    plane,
    scaleProgress(progress, 0.4, 0.9),
  );
  const quality = withReviewReasons(assessInpainting(measurements), [
    mayBeOnWrongSide(scan, maskScan) && createDiagnostic('inpaint.mask-sides-uncertain'),
    ...checkPlaneQuality(alignment, 'asymmetry'),
  ]);
  const { files, warnings } = await writeScan(output, volume, {
    ...guard,
    source: scan,
    sidecars: true,
    progress: scaleProgress(progress, 0.9, 1),
  });
  return {
    ...report,
    ...measurements,
    quality,
    output,
    files,
    warnings: [...scan.warnings, ...warnings],
  };
}
