import path from 'node:path';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { invertAffine } from '@shared/geometry/affine';
import { transformPlane } from '@shared/geometry/plane';
import { formatJson } from '@shared/json';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { CohortRow } from '@shared/results/cohort';
import type { Report } from '@shared/results/report';
import { toRelativePath } from '../../../io/cohort/layout';
import type { CohortScan, ScanRecord } from '../../../io/cohort/records';
import { computeContentDigest } from '../../../io/cohort/stamps';
import { writeFileAtomic } from '../../../io/output/atomic-write';
import type { Scan } from '../../../io/scans/scan';
import { listScanFiles } from '../../../io/scans/scan-files';
import { computeFingerprint } from '../../../io/store/fingerprint';
import { encodeThumbnailPng } from '../../export/picture';
import { checkItkTransform, createTransformFiles } from '../../export/transform-artifacts';
import { createScanReport } from '../../study/study-report';
import type { ScanOutcome } from '../../study/write-study';
import { formatCohortScanName } from '../cohort-study';
import { getBatchOutputNames } from '../manifest/output-names';
import type { Batch } from '../manifest/settings';
import type { SeriesSet } from '../../../io/dicom/write/series-set';
import type { FindingsOutcome } from '../../findings/measure-findings';
import { withFindingsColumns } from './measure-findings';
import type { ShiftColumns } from './measure-shift';
import type { DigestedFile } from './output-state';
import { measureCohortScan } from './measure-scan';
import { stageMeasurements } from './stage-measurements';
import type { ScanDescriptor } from '../../discovery/scan-descriptor';

const THUMBNAIL_PANEL_PIXELS = 168;

export interface StagedScan extends Pick<
  ScanRecord,
  'row' | 'measurements' | 'review' | 'fingerprint' | 'follows' | 'planeFrom'
> {
  /** The staged files, with the scan itself first. */
  readonly files: readonly DigestedFile[];
  /** The files that the scan was read from. */
  readonly inputs: readonly string[];
}

/** What all scans of a study have in common. */
export interface StudyStagingContext {
  readonly batch: Batch;
  readonly stagingDirectory: string;
  readonly reference: CohortScan;
  /** It returns the reference that is already loaded. */
  readonly referenceDescriptor: ScanDescriptor;
  readonly alignment: AlignmentResult;
  readonly review: ReviewState;
  /** The id of the scan on which the plane was detected. */
  readonly planeFrom: string;
  readonly shift?: ShiftColumns;
  /** The reference's findings, and the numbering of their series. */
  readonly findings?: FindingsOutcome;
  readonly seriesSet: SeriesSet;
}

function createSummaryRow(
  { review, reference, shift }: StudyStagingContext,
  item: CohortScan,
  report: Report,
): CohortRow {
  const { angles, quality } = report;
  const measurements =
    quality.verdict === 'failed'
      ? {
          error: createDiagnostic('batch.no-plane', {
            reasons: quality.reasons,
          }),
        }
      : {
          yawDeg: angles.yaw,
          rollDeg: angles.roll,
          pitchDeg: report.pitchDeg,
          offsetMm: report.offsetMm,
          uncertaintyDeg: report.uncertainty?.angleDeg,
        };
  return {
    ...shift,
    input: item.input,
    series: item.series?.id,
    output: report.output,
    verdict: quality.verdict,
    reasons: quality.reasons,
    warnings: [...report.warnings, ...((item === reference && shift?.warnings) || [])],
    ...measurements,
    symmetry: 'symmetry' in quality ? quality.symmetry : undefined,
    used: report.used,
    decision: review.decision === 'undecided' ? undefined : review.decision,
    note: review.note || undefined,
    reference: item.study && formatCohortScanName(reference),
  };
}

/** Stages the files that accompany one scan's output, while its voxels are loaded. */
export async function stageScan(
  context: StudyStagingContext,
  item: CohortScan,
  scan: Scan,
  outcome: ScanOutcome,
): Promise<StagedScan> {
  const { batch, stagingDirectory, reference, alignment, review, planeFrom } = context;
  const { settings } = batch;
  const { written, registration } = outcome;
  const names = getBatchOutputNames(batch, item);
  const isReference = item === reference;
  const transformNames = {
    itk: settings.itk ? names.itk : undefined,
    fsl: settings.fsl ? names.fsl : undefined,
    mrtrix: settings.mrtrix ? names.mrtrix : undefined,
  };
  const report = createScanReport(
    { ...alignment, evidence: undefined, method: isReference ? alignment.method : undefined },
    {
      ...outcome,
      reviewReasons: [...(item.doubt ?? []), ...outcome.reviewReasons],
      warnings: [...outcome.warnings, ...checkItkTransform(transformNames, scan)],
    },
    names.scan,
    settings,
  );
  const referenceFromScan = registration?.referenceFromScan;
  const movement = { movedMm: registration?.movedMm, registered: referenceFromScan && true };
  const follows = isReference ? undefined : formatCohortScanName(reference);
  const scanAlignment = {
    plane: referenceFromScan
      ? transformPlane(invertAffine(referenceFromScan), alignment.plane)
      : alignment.plane,
    pitchDeg: alignment.pitchDeg,
    quality: report.quality,
  };
  const artifacts = [
    [names.report, `${formatJson({ ...report, follows, ...movement })}\n`],
    [names.thumbnail, encodeThumbnailPng(scan.volume, scanAlignment, THUMBNAIL_PANEL_PIXELS)],
    ...(written?.resamplePlan
      ? createTransformFiles(transformNames, scan, written.resamplePlan)
      : []),
  ] as const;
  for (const [name, content] of artifacts) {
    await writeFileAtomic(path.join(stagingDirectory, name), content);
  }

  const findings = isReference ? context.findings : undefined;
  const findingsReport =
    findings &&
    written &&
    (await (
      await import('../../findings/write-findings')
    ).writeFindings(scan, findings, {
      directory: stagingDirectory,
      namePrefix: `${item.stem}_`,
      alignedSeries: written.files[0],
      seriesSet: context.seriesSet,
    }));
  const row = withFindingsColumns(
    { ...createSummaryRow(context, item, report), ...movement },
    findings,
  );
  const isMeasurable = isReference || outcome.kind === 'intensities';
  const products =
    written && isMeasurable && (settings.asymmetry || settings.regions)
      ? await measureCohortScan(scan, {
          settings,
          review,
          alignment: scanAlignment,
          reference: isReference
            ? undefined
            : { descriptor: context.referenceDescriptor, plane: alignment.plane },
        })
      : {};
  const measured = await stageMeasurements(scan, row, products, {
    stagingDirectory,
    names,
    outcome,
    settings,
  });
  const stagedNames = [
    ...(written?.files ?? []).map((file) => toRelativePath(stagingDirectory, file)),
    ...artifacts.map(([name]) => name),
    ...(findingsReport?.series ?? []),
    ...measured.names,
  ];
  return {
    row: measured.row,
    measurements: isMeasurable ? measured.measurements : { isExcluded: true },
    review,
    fingerprint: computeFingerprint(scan.volume, scan.run?.frames),
    follows: reference.id,
    planeFrom,
    files: await Array.fromAsync(stagedNames, async (name) => ({
      name,
      digest: await computeContentDigest(path.join(stagingDirectory, name)),
    })),
    inputs: listScanFiles(scan),
  };
}
