import { existsSync } from 'node:fs';
import {
  exportRoutineSetCall,
  exportScanCall,
  exportStudyCall,
  exportSurfaceCall,
  exportTransformCall,
  renderReportCall,
} from '@shared/api/exports';
import { getFormatFromName } from '../../io/scans/file-names';
import type { Scan, ScanFormat } from '../../io/scans/scan';
import {
  createReviewPage,
  writeReviewedScan,
  writeReviewedSurface,
  writeReviewedTransform,
} from '../../workflows/export/export-review';
import {
  summariseStudyExport,
  writeReviewedStudy,
  writeRoutineSet,
} from '../../workflows/export/export-study';
import { defineRoute, type JobContext } from '../route';
import { resolveSeriesEntries } from '../series-entries';
import { loadReviewedAsymmetry } from './asymmetry';
import { getScanFindingReview } from '../../workflows/findings/review-findings';

async function loadFirstDicomScan(
  job: JobContext,
  ids: readonly string[] = [],
): Promise<Scan | undefined> {
  const study = await resolveSeriesEntries(job, ids);
  return study.scans.find(({ series }) => series !== undefined)?.read();
}

export const routes = [
  defineRoute(exportScanCall, async ({ scan: id, scans, target, review, ...options }, job) => {
    const output = job.getTargetPath(target);
    const format: ScanFormat = getFormatFromName(output) ?? 'dicom';
    const scan = await job.loadScan(id);
    const dicomStudyScan =
      format === 'dicom' && !scan.dicom ? await loadFirstDicomScan(job, scans) : undefined;
    // The user agreed to replace this path, but not a sidecar that exists without it.
    const force = existsSync(output);
    const writeOptions = { ...options, format, force, dicomStudyScan };
    return writeReviewedScan(scan, review, output, writeOptions, job.progress);
  }),

  defineRoute(exportStudyCall, async ({ scans, target, review, ...options }, job) => {
    const directory = job.getTargetPath(target);
    const studyOptions = { ...options, force: existsSync(directory) };
    const study = await resolveSeriesEntries(job, scans);
    return summariseStudyExport(
      await writeReviewedStudy(study, review, directory, studyOptions, job.progress),
    );
  }),

  defineRoute(exportRoutineSetCall, async ({ scans, target, review, ...choices }, job) => {
    const directory = job.getTargetPath(target);
    const options = { ...choices, force: existsSync(directory) };
    const study = await resolveSeriesEntries(job, scans);
    return summariseStudyExport(
      await writeRoutineSet(study, review, directory, options, job.progress),
    );
  }),

  defineRoute(exportTransformCall, async ({ scan, target, review }, job) =>
    writeReviewedTransform(await job.loadScan(scan), review, job.getTargetPath(target)),
  ),

  defineRoute(exportSurfaceCall, async ({ scan, target, review, surface }, job) =>
    writeReviewedSurface(
      await job.loadScan(scan),
      review,
      job.getTargetPath(target),
      surface,
      job.progress,
    ),
  ),

  defineRoute(
    renderReportCall,
    async ({ scan: id, review, others, findingPictures = [], ...options }, job) => {
      const scan = await job.loadScan(id);
      const findingReview = getScanFindingReview(scan, review);
      const asymmetry =
        findingReview &&
        (await loadReviewedAsymmetry({ scan: id, review, others, ...findingReview.options }, job));
      const findings = asymmetry && { ...asymmetry, pictures: findingPictures };
      return createReviewPage(scan, review, { ...options, findings });
    },
  ),
];
