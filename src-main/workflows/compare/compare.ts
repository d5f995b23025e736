import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { COMPARISON_VERSION, type Comparison } from '@shared/results/comparison';
import { createIdentity } from '@shared/geometry/affine';
import { formatJson } from '@shared/json';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { subtractBaseline } from '../../core/compare/difference';
import type { WorldTransform } from '../../core/registration/matcher';
import type { Mask } from '../../core/volume/volume';
import { getScanExtension, getScanStem } from '../../io/scans/file-names';
import { getInstalledVersion } from '../../io/shipped/installation';
import { writeFilesAtomic, type FileContent } from '../../io/output/atomic-write';
import { checkOutputs, type OutputGuard, type OutputNames } from '../../io/output/output-names';
import { readScan } from '../../io/scans/read-scan';
import type { ReadOptions, Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import {
  matchScans,
  resampleFollowUpFrame,
  getVisitWarnings,
  writeDifference,
  writeFollowUp,
  type Visits,
} from './compare-scans';
import { compareShifts } from './compare-shifts';
import { getPlanGrids } from '../resample/resample-scan';
import {
  getArtifactNames,
  createTransformFiles,
  checkItkTransform,
} from '../export/transform-artifacts';
import type { CompareOptions } from '@shared/schemas/compare-options';
import type { ArtifactOptions } from '@shared/schemas/study-options';
import { extractVisitMask } from './visit-masks';
import { createRunInfo } from '../../io/shipped/run-info';

type WrittenOutputs = Pick<Comparison, 'output' | 'difference' | 'intensity' | 'warnings'>;

function getDifferencePath({ output, difference }: CompareOptions): string | undefined {
  if (difference !== undefined) return difference === false ? undefined : difference;
  if (output === undefined) return undefined;
  const extension = getScanExtension(output);
  if (extension) return `${getScanStem(output)}-difference${extension}`;
  // Beside the DICOM directory, even if that was given as `.` or with a trailing slash.
  const { dir, base } = path.parse(
    /^\.*$/.test(path.basename(output)) ? path.resolve(output) : output,
  );
  return path.join(dir, `${base}-difference.nii.gz`);
}

const getOutputNames = (options: CompareOptions): OutputNames => ({
  scan: options.output,
  images: [getDifferencePath(options)],
  files: getArtifactNames(options),
});

async function writeScans(
  visits: Visits,
  transform: WorldTransform,
  options: CompareOptions,
  guard: OutputGuard,
  progress: Progress,
): Promise<WrittenOutputs> {
  const { output, format, interpolation } = options;
  const warnings: Diagnostic[] = [];
  const difference = getDifferencePath(options);
  const registered =
    difference === undefined
      ? undefined
      : resampleFollowUpFrame(visits, transform, interpolation, scaleProgress(progress, 0, 0.5));
  if (output !== undefined) {
    const destination = { path: output, encoding: { format }, guard };
    const interpolationOptions = {
      interpolation,
      interpolateLabels: interpolation !== undefined,
      resampledFrame: registered?.image,
    };
    const written = await writeFollowUp(
      visits,
      transform,
      interpolationOptions,
      destination,
      scaleProgress(progress, registered ? 0.5 : 0, 1),
    );
    warnings.push(...written.warnings);
  }
  if (difference === undefined || !registered) return { output, warnings };
  const differenceImage = subtractBaseline(
    visits.baseline.volume,
    visits.followUp.volume,
    registered,
  );
  await writeDifference(visits, differenceImage, difference, guard);
  if (!differenceImage.intensity.sameContrast)
    warnings.push(createDiagnostic('compare.contrasts-differ'));
  return { output, difference, intensity: differenceImage.intensity, warnings };
}

function createArtifactFiles(
  visits: Visits,
  result: Comparison,
  options: ArtifactOptions,
): [string, FileContent][] {
  const { transform } = result;
  const plan = transform && { transform, grid: visits.baseline.volume };
  const files = plan ? createTransformFiles(options, visits.followUp, plan, visits.baseline) : [];
  return options.report ? [[options.report, `${formatJson(result)}\n`], ...files] : files;
}

/** Registers the follow-up to the baseline and, if they match, writes the requested outputs. */
export async function compareScanFiles(
  baselinePath: string,
  followUpPath: string,
  options: CompareOptions = {},
  progress: Progress = ignoreProgress,
): Promise<Comparison> {
  const inputs = [baselinePath, followUpPath, options.baselineMask, options.followUpMask];
  checkOutputs(getOutputNames(options), { ...options, inputs });
  const readInput = async (file: string, readOptions?: ReadOptions): Promise<Scan> => {
    const scan = await readScan(file, {
      ...readOptions,
      progress: scaleProgress(progress, 0, 0.15),
    });
    inputs.push(...listScanFiles(scan));
    return scan;
  };
  const readMask = async (scan: Scan, file?: string): Promise<Mask | undefined> =>
    file === undefined ? undefined : extractVisitMask(await readInput(file), scan, options.label);
  const baseline = await readInput(baselinePath, {
    series: options.baselineSeries,
    seriesOption: 'baselineSeries',
  });
  const followUp = await readInput(followUpPath, {
    series: options.followUpSeries,
    seriesOption: 'followUpSeries',
  });
  const baselineMask = await readMask(baseline, options.baselineMask);
  const followUpMask = await readMask(followUp, options.followUpMask);
  const guard = checkOutputs(getOutputNames(options), { ...options, inputs, source: followUp });

  const visits = { baseline, followUp };
  const matchOptions = { method: options.method, baselineMask, followUpMask };
  const match = await matchScans(visits, matchOptions, scaleProgress(progress, 0.15, 0.55));
  const midlineShift =
    match.transform && !baselineMask && !followUpMask
      ? await compareShifts(visits, match.transform, scaleProgress(progress, 0.55, 0.7))
      : undefined;
  const written =
    match.transform &&
    (await writeScans(visits, match.transform, options, guard, scaleProgress(progress, 0.7, 1)));
  const result: Comparison = {
    format: 'midplane-comparison',
    version: COMPARISON_VERSION,
    midplane: getInstalledVersion(),
    ...createRunInfo(options),
    baseline: baselinePath,
    followUp: followUpPath,
    ...match,
    grids: getPlanGrids(followUp.volume, { transform: createIdentity(), grid: baseline.volume }),
    ...written,
    ...(midlineShift && { midlineShift }),
    warnings: [
      ...getVisitWarnings(visits),
      ...(written?.warnings ?? []),
      ...checkItkTransform(options, baseline, followUp),
    ],
  };
  await writeFilesAtomic(createArtifactFiles(visits, result, options), guard);
  return result;
}
