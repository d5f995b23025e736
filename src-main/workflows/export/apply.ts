import { existsSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getReviewReasons } from '@shared/diagnostics/quality';
import { UsageError } from '@shared/errors';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { Applied } from '@shared/results/study-report';
import type { ApplyOptions } from '@shared/schemas/study-options';
import { checkOutputs } from '../../io/output/output-names';
import { recoverOutputTransaction } from '../../io/output/output-transaction';
import { readStoredTransform } from '../../io/results/stored-transform';
import { openScan } from '../../io/scans/open-scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { addInheritedSidecars } from '../../io/sidecars/inheritance';
import { createSingleSeriesSet } from '../study/study-space';
import { resolveOutputOptions } from './output-options';
import { findReportDicomScan } from './report-dicom-scan';
import { checkRawEpiDefault, isExplicitInterpolation } from './reslice-plan';
import { hasLostMirrorMark, planStoredResample } from './stored-resample-plan';
import { writeResampledScan } from './write-resampled-scan';
import { createRunInfo } from '../../io/shipped/run-info';

/** Transforms a scan, mask or map by the report or review in `transformFile`. */
export async function applyStoredTransform(
  input: string,
  transformFile: string,
  output: string,
  options: ApplyOptions = {},
  progress: Progress = ignoreProgress,
): Promise<Applied> {
  const { inverse, series, likeSeries, interpolation, headerOnly, format, force } =
    resolveOutputOptions(options);
  if (headerOnly && options.like) {
    const conflict = { option: 'headerOnly', otherOption: 'like' };
    throw new UsageError(createDiagnostic('export.options-conflict', conflict));
  }
  const namedInputs = [input, transformFile, options.like];
  checkOutputs({ scan: output }, { force, format, inputs: namedInputs });
  // While a killed run's scans are half replaced, their report is absent.
  if (!existsSync(transformFile)) await recoverOutputTransaction(path.dirname(transformFile));
  const stored = readStoredTransform(transformFile);
  const scan = await openScan(input, { series, progress: scaleProgress(progress, 0, 0.2) });
  const like =
    options.like === undefined
      ? undefined
      : await openScan(options.like, { series: likeSeries, seriesOption: 'likeSeries' });
  const inputs = [...namedInputs, ...(like ? listScanFiles(like) : [])];
  const guard = checkOutputs({ scan: output }, { force, format, inputs, source: scan });

  const plan = planStoredResample(scan, stored, { inverse, like });
  const { transform, registered, quality } = plan;
  const epiWarnings = like ? [] : checkRawEpiDefault(addInheritedSidecars(scan), options);
  const grid = headerOnly || epiWarnings.length > 0 ? undefined : plan.grid;
  const isAligning = stored.plane && !inverse && !like;
  const studyScan =
    format === 'dicom' && !scan.dicom && (stored.plane || like)
      ? like?.dicom
        ? like
        : await findReportDicomScan(transformFile, scan, quality)
      : undefined;
  const filing = {
    label: isAligning ? 'straightened' : 'moved',
    // Any other transform leaves the scan's own world, for an unknown one unless `like` names it.
    worldReference: isAligning && !registered ? undefined : (like ?? { ...scan, dicom: undefined }),
    // As in its study, a corrected scan's DICOM has the reference's coordinates.
    outputFromWorld: isAligning ? stored.referenceTransform : undefined,
    seriesSet: createSingleSeriesSet(studyScan),
    segmentedScan: like,
    studyScan,
  };
  // DICOM cannot record that its sides are uncertain, so nothing is assumed for it.
  const assumesMirrored = format !== 'dicom' && hasLostMirrorMark(scan, stored, { inverse, like });
  const written = await writeResampledScan(
    assumesMirrored ? { ...scan, mirrored: true } : scan,
    { transform, grid },
    { interpolation, interpolateLabels: isExplicitInterpolation(interpolation) },
    { path: output, encoding: { format }, guard, filing },
    scaleProgress(progress, 0.3, 1),
  );
  const warnings = [
    ...scan.warnings,
    ...(assumesMirrored ? [createDiagnostic('apply.assumed-mirrored')] : []),
    ...plan.warnings,
    ...(quality ? getReviewReasons(quality) : []),
    ...epiWarnings,
    ...written.warnings,
  ];
  return { input, output, ...createRunInfo(options), transform, files: written.files, warnings };
}
