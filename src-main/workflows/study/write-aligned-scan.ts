import path from 'node:path';
import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { withFileContext, InputError } from '@shared/errors';
import { composeAffines, type Affine } from '@shared/geometry/affine';
import { scaleProgress, type Progress } from '@shared/progress';
import type { Orientation } from '@shared/scans/series';
import type { StudyOutputOptions } from '@shared/schemas/study-options';
import {
  createRoutineViewGrid,
  getAlignedSpacingMm,
  type HeadBox,
} from '../../core/reslice/routine-views';
import { getSliceOrientation } from '../../core/reslice/slice-grid';
import { countScanFrames } from '../../io/scans/frame-count';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import type { WrittenScan } from '../../io/scans/write-scan';
import { checkRawEpiDefault, planReslice } from '../export/reslice-plan';
import { writeResampledScan } from '../export/write-resampled-scan';
import { createSliceGridLike, type ResamplePlan, type Output } from '../resample/resample-scan';
import { withoutVoxels } from './loaded-scan';
import type { StudySpace } from './study-space';

/** A view across slices looks blurred if they are more than this many pixels apart. */
const MAX_SHARP_SPACING_RATIO = 5;

export interface WrittenAlignedScan extends WrittenScan {
  /** Absent for views, each of which has its own grid. */
  readonly resamplePlan?: ResamplePlan<'aligned'>;
  readonly isHeaderOnly?: boolean;
  readonly views?: readonly Orientation[];
}

export interface AlignedScanRequest {
  /** This scan's world to the output's. */
  readonly transform: Affine<'world', 'aligned'>;
  readonly space: StudySpace;
  readonly options: StudyOutputOptions;
  readonly interpolateLabels?: boolean;
  /** For a label map as DICOM: the written series of the scan that it describes. */
  readonly segmentedOutput?: WrittenAlignedScan;
}

/** A 4D series gets only one view, and views across thick slices get a warning. */
function selectViews(
  scan: Scan,
  transform: Affine<'world', 'aligned'>,
  requestedViews: readonly Orientation[],
): { views: readonly Orientation[]; warnings: Diagnostic[] } {
  const { shape, affine } = scan.volume;
  const acquiredView = getSliceOrientation({ shape, affine: composeAffines(transform, affine) });
  if (countScanFrames(scan) > 1 && requestedViews.length > 1) {
    const view = requestedViews.includes(acquiredView) ? acquiredView : requestedViews[0];
    return { views: [view], warnings: [createDiagnostic('study.single-view-for-4d', { view })] };
  }
  const spacingMm = getAlignedSpacingMm(scan.volume, transform);
  const sliceSpacingMm = Math.max(...spacingMm);
  const blurredViews = requestedViews.filter((view) => view !== acquiredView);
  const isBlurred =
    blurredViews.length > 0 && sliceSpacingMm > MAX_SHARP_SPACING_RATIO * Math.min(...spacingMm);
  const parameters = { acquiredView, sliceSpacingMm, blurredViews };
  return {
    views: requestedViews,
    warnings: isBlurred ? [createDiagnostic('study.blurred-views', parameters)] : [],
  };
}

async function writeViews(
  scan: Scan,
  { transform, options, interpolateLabels }: AlignedScanRequest,
  headBox: HeadBox,
  output: Output,
  progress: Progress,
): Promise<WrittenAlignedScan> {
  const { interpolation, thicknessMm, voxelMm: pixelMm } = options;
  const { views, warnings } = selectViews(scan, transform, options.views ?? []);
  const files: string[] = [];
  for (const [index, orientation] of views.entries()) {
    const sectionOptions = { orientation, thicknessMm, pixelMm };
    const grid = createRoutineViewGrid(scan.volume, transform, headBox, sectionOptions);
    if (!grid) throw new InputError(createDiagnostic('study.outside-head', { file: scan.path }));
    const written = await writeResampledScan(
      scan,
      { transform, grid },
      { interpolation, interpolateLabels },
      {
        ...output,
        path: path.join(output.path, orientation),
        encoding: { format: 'dicom', orientation },
      },
      scaleProgress(progress, index / views.length, (index + 1) / views.length),
    );
    files.push(...written.files);
    warnings.push(...written.warnings);
  }
  return { views, files, warnings: deduplicateDiagnostics(warnings) };
}

/** Writes a label map on the images of each of `segmentedOutput`'s series, as viewers require. */
async function writeSegmentations(
  scan: Scan,
  { transform, space }: AlignedScanRequest,
  { files: seriesDirectories, views }: WrittenAlignedScan,
  output: Output,
): Promise<WrittenAlignedScan> {
  const results: WrittenAlignedScan[] = [];
  for (const [index, directory] of seriesDirectories.entries()) {
    const segmentedScan = withoutVoxels(await readScan(directory));
    const { shape, affine } = segmentedScan.volume;
    const alignedGrid = { shape, affine: composeAffines(space.transform, affine) };
    const resamplePlan = { transform, grid: createSliceGridLike(alignedGrid, scan.volume) };
    const written = await writeResampledScan(
      scan,
      resamplePlan,
      {},
      {
        ...output,
        path: views ? path.join(output.path, views[index]) : output.path,
        encoding: { format: 'dicom', orientation: getSliceOrientation(alignedGrid) },
        filing: { ...output.filing, segmentedScan },
      },
    );
    results.push({ ...written, resamplePlan });
  }
  if (!views) return results[0];
  const warnings = deduplicateDiagnostics(results.flatMap((result) => result.warnings));
  return { views, files: results.flatMap((result) => result.files), warnings };
}

/** Resamples one scan into its study's space, and writes it with its sidecars. */
export async function writeAlignedScan(
  scan: Scan,
  request: AlignedScanRequest,
  output: Output,
  progress: Progress,
): Promise<WrittenAlignedScan> {
  const { transform, space, options, interpolateLabels, segmentedOutput } = request;
  if (segmentedOutput) return writeSegmentations(scan, request, segmentedOutput, output);
  if (space.headBox) return writeViews(scan, request, space.headBox, output, progress);
  const resamplePlan = space.grid
    ? { transform, grid: createSliceGridLike(space.grid, scan.volume) }
    : await withFileContext(scan.path, () => planReslice(scan, transform, options));
  const { grid } = resamplePlan;
  const { format, thicknessMm, interpolation } = options;
  const orientation = format === 'dicom' && grid ? getSliceOrientation(grid) : undefined;
  const { files, warnings } = await writeResampledScan(
    scan,
    resamplePlan,
    { interpolation, interpolateLabels },
    { ...output, encoding: { format, orientation, thicknessMm } },
    progress,
  );
  return {
    resamplePlan,
    isHeaderOnly: !grid,
    files,
    warnings: [...checkRawEpiDefault(scan, options), ...warnings],
  };
}
