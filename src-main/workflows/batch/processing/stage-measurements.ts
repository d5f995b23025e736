// Stages a scan's asymmetry and regions, on the grid of its straightened output.
import path from 'node:path';
import {
  createDiagnostic,
  excludeDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { getReviewReasons, withReviewReasons, type Quality } from '@shared/diagnostics/quality';
import { composeAffines, createIdentity, invertAffine } from '@shared/geometry/affine';
import type { Affine, Space } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { formatJson } from '@shared/json';
import type { CohortRow } from '@shared/results/cohort';
import { isEdited } from '@shared/results/reviewed-findings';
import type { ScanMeasurements } from '@shared/schemas/batch';
import type { BatchSettings } from '@shared/schemas/study-options';
import { resampleAsymmetryMap } from '../../../core/asymmetry/compare-sides';
import { resample } from '../../../core/resample/resample';
import type { Volume } from '../../../core/volume/volume';
import { writeFileAtomic } from '../../../io/output/atomic-write';
import type { Scan } from '../../../io/scans/scan';
import { writeScan } from '../../../io/scans/write-scan';
import { createRunInfo } from '../../../io/shipped/run-info';
import type { ReviewedAsymmetry } from '../../findings/review-findings';
import type { RegionMeasurement } from '../../regions/measure-regions';
import type { ScanOutcome } from '../../study/write-study';
import type { BatchOutputNames } from '../manifest/output-names';
import type { MeasuredProducts } from './measure-scan';
import { getFindingColumns } from './measure-findings';

export interface MeasurementTarget {
  readonly stagingDirectory: string;
  readonly names: BatchOutputNames;
  readonly outcome: ScanOutcome;
  readonly settings: BatchSettings;
}

export interface StagedMeasurements {
  readonly row: CohortRow;
  readonly measurements?: ScanMeasurements;
  readonly names: readonly string[];
}

/** The space and grid in which a viewer shows the written scan. DICOM keeps scanner coordinates. */
function getOutputSpace(
  { volume }: Scan,
  { outcome, settings }: MeasurementTarget,
): { transform: Affine<'world', Space>; grid: Grid<Space> } {
  const resamplePlan = settings.format === 'dicom' ? undefined : outcome.written?.resamplePlan;
  const transform: Affine<'world', Space> =
    resamplePlan?.transform ?? outcome.registration?.referenceFromScan ?? createIdentity<'world'>();
  const movedGrid = { shape: volume.shape, affine: composeAffines(transform, volume.affine) };
  return { transform, grid: resamplePlan?.grid ?? movedGrid };
}

const resampleLabels = (labels: Volume, grid: Grid): Volume =>
  resample(labels, grid, { interpolation: 'nearest', outside: 0 });

/** Writes each image so that it overlays the written scan, and then the report. Returns the names. */
async function stageFiles(
  scan: Scan,
  target: MeasurementTarget,
  images: readonly (readonly [name: string, sample: (grid: Grid) => Volume])[],
  [reportName, report]: readonly [name: string, report: object],
): Promise<string[]> {
  const { stagingDirectory, settings } = target;
  const { transform, grid } = getOutputSpace(scan, target);
  const affine = composeAffines(invertAffine(transform), grid.affine);
  for (const [name, sample] of images) {
    const volume = { ...sample({ shape: grid.shape, affine }), affine: grid.affine };
    await writeScan(path.join(stagingDirectory, name), volume, {
      source: scan,
      outputFromSource: transform,
    });
  }
  const text = formatJson({ ...report, ...createRunInfo(settings), transform });
  await writeFileAtomic(path.join(stagingDirectory, reportName), `${text}\n`);
  return [...images.map(([name]) => name), reportName];
}

/** A measurement that failed lowers the scan's verdict. Its review reasons become warnings. */
function withMeasurementQuality(
  row: CohortRow,
  quality: Quality,
  failure: Diagnostic,
  warningCode: 'batch.asymmetry-reason' | 'batch.regions-reason',
): CohortRow {
  if (quality.verdict === 'failed') return withReviewReasons(row, [failure, ...quality.reasons]);
  const warnings = excludeDiagnostics(getReviewReasons(quality), row.reasons).map((cause) =>
    createDiagnostic(warningCode, { cause }),
  );
  return { ...row, warnings: [...row.warnings, ...warnings] };
}

async function stageAsymmetry(
  scan: Scan,
  target: MeasurementTarget,
  staged: StagedMeasurements,
  { result, map, outlines, reviewedFindings, reviewWarnings, isChecked }: ReviewedAsymmetry,
): Promise<StagedMeasurements> {
  const { names } = target;
  const quality = withReviewReasons(result.quality, reviewWarnings);
  const row = withMeasurementQuality(
    staged.row,
    quality,
    createDiagnostic('batch.no-asymmetry-map'),
    'batch.asymmetry-reason',
  );
  const measurements = {
    ...staged.measurements,
    findings: { quality, rows: [...reviewedFindings], isChecked },
  };
  if (quality.verdict === 'failed') return { ...staged, row, measurements };

  const edits = reviewedFindings
    .filter(isEdited)
    .map(({ measured, number, isDismissed, marginMm }) => ({
      measured,
      number,
      isDismissed,
      marginMm,
    }));
  const report = {
    input: row.input,
    output: names.map,
    outline: names.outlines,
    ...result,
    quality,
    edits,
  };
  const images = [
    [names.map, (grid: Grid) => resampleAsymmetryMap(map, grid)],
    [names.outlines, (grid: Grid) => resampleLabels(outlines, grid)],
  ] as const;
  return {
    row: {
      ...row,
      ...getFindingColumns(result.findings),
    },
    measurements,
    names: [...staged.names, ...(await stageFiles(scan, target, images, [names.findings, report]))],
  };
}

async function stageRegions(
  scan: Scan,
  target: MeasurementTarget,
  staged: StagedMeasurements,
  { result, labels, warnings }: RegionMeasurement,
): Promise<StagedMeasurements> {
  const { names } = target;
  const { quality, regions } = result;
  const row = withMeasurementQuality(
    staged.row,
    quality,
    createDiagnostic('batch.no-regions'),
    'batch.regions-reason',
  );
  const measurements = { ...staged.measurements, regions: { quality, rows: [...regions] } };
  if (!labels) return { ...staged, row, measurements };

  const report = { input: row.input, output: names.regionLabels, ...result, warnings };
  const images = [[names.regionLabels, (grid: Grid) => resampleLabels(labels, grid)]] as const;
  const stagedNames = await stageFiles(scan, target, images, [names.regions, report]);
  return { row, measurements, names: [...staged.names, ...stagedNames] };
}

/** Stages the products' files, and adds their results to `row`. */
export async function stageMeasurements(
  scan: Scan,
  row: CohortRow,
  { asymmetry, regions }: MeasuredProducts,
  target: MeasurementTarget,
): Promise<StagedMeasurements> {
  let staged: StagedMeasurements = { row, names: [] };
  if (asymmetry) staged = await stageAsymmetry(scan, target, staged, asymmetry);
  if (regions) staged = await stageRegions(scan, target, staged, regions);
  return staged;
}
