import {
  closeScanCall,
  displayScanCall,
  interpolateScanCall,
  openReferenceCall,
  openScanCall,
  type DisplayVolume,
  type OpenedScan,
} from '@shared/api/scans';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { measureSubject } from '../../core/plane/subject-size';
import { isHounsfield } from '../../core/volume/hounsfield';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { countFrames } from '../../core/volume/volume';
import { getScanKind } from '../../io/scans/classify-scan';
import type { Scan } from '../../io/scans/scan';
import { addRecentFile } from '../../io/store/recent';
import { readReview } from '../../io/store/reviews';
import { resolveStudyReview } from '../../io/store/study-links';
import { selectScanFrame, getInitialFrame } from '../scan-frame';
import { createDisplayLabels, createDisplayVolume } from '../display-volume';
import { createInterpolatedDisplay } from '../interpolated-display';
import { openBestReference } from '../open-reference';
import { defineRoute, type JobContext } from '../route';

function describeOpenedScan(
  scan: Scan,
): Omit<
  OpenedScan,
  'id' | 'name' | 'fingerprint' | 'display' | 'frame' | 'warnings' | 'studyReview'
> {
  const { volume, study } = scan;
  return {
    format: scan.format,
    modality: scan.modality,
    kind: getScanKind(scan),
    mirrored: Boolean(scan.mirrored),
    hounsfield: isHounsfield(volume),
    description: scan.description,
    patient: {
      name: study?.patientName,
      id: study?.patientId,
      studyDate: study?.studyDate,
      studyTime: study?.studyTime,
    },
    grid: { shape: volume.shape, affine: volume.affine },
    frames: countFrames(volume),
    orientationKnown: scan.orientationKnown,
  };
}

function createFrameDisplay(scan: Scan, frame: number, maxVoxels?: number): DisplayVolume {
  const display = getScanKind(scan) === 'labels' ? createDisplayLabels : createDisplayVolume;
  return display(selectScanFrame(scan, frame).volume, maxVoxels);
}

function createOpenedScan(
  job: JobContext,
  { loadScan: scan, id, name, fingerprint }: Awaited<ReturnType<JobContext['openScan']>>,
  maxVoxels?: number,
): OpenedScan {
  job.progress('Preparing the slices', 0.9);
  const frame = getInitialFrame(scan.volume);
  const display = createFrameDisplay(scan, frame, maxVoxels);
  const studyReview = resolveStudyReview(fingerprint);
  const warnings = [
    ...scan.warnings,
    ...(readReview(studyReview.fingerprint).state === 'unreadable'
      ? [createDiagnostic('api.review-unreadable')]
      : []),
  ];
  const metadata = { ...describeOpenedScan(scan), frame, studyReview };
  const review = readReview(fingerprint).content;
  return { id, name, fingerprint, ...metadata, warnings, display, review };
}

export const routes = [
  defineRoute(openScanCall, async ({ source, maxVoxels, remember, measure }, job) => {
    const opened = await job.openScan(source);
    // Failing to update the recent files must not prevent the scan from opening.
    if (remember)
      await addRecentFile(job.getSourcePath(source), job.getSeries(source)).catch(() => undefined);
    const { volume } = opened.loadScan;
    const subject = measure ? measureSubject(computeReferenceFrame(volume)) : undefined;
    return { ...createOpenedScan(job, opened, maxVoxels), subject };
  }),

  defineRoute(openReferenceCall, async ({ candidates, maxVoxels }, job) => {
    const { opened, ...selection } = await openBestReference(job, candidates);
    return { ...selection, reference: createOpenedScan(job, opened, maxVoxels) };
  }),

  defineRoute(displayScanCall, async ({ scan, frame, maxVoxels }, job) =>
    createFrameDisplay(await job.loadScan(scan), frame, maxVoxels),
  ),

  defineRoute(interpolateScanCall, async ({ scan }, job) =>
    createInterpolatedDisplay(await job.loadScan(scan), job.progress),
  ),

  defineRoute(closeScanCall, ({ scan }, job) => job.evict(scan)),
];
