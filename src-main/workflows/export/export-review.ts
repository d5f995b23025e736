import path from 'node:path';
import {
  createDiagnostic,
  excludeDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import type { ExportResponse } from '@shared/api/exports';
import { type ReviewState, checkReviewCommissures } from '@shared/api/reviews';
import type { Review } from '@shared/schemas/review';
import { InputError, withFileContext } from '@shared/errors';
import { getSpacingMm } from '@shared/geometry/grid';
import { formatJson } from '@shared/json';
import type { Progress } from '@shared/progress';
import { getReviewReasons } from '@shared/diagnostics/quality';
import type { ReorientOptions } from '@shared/schemas/study-options';
import { transformMesh } from '../../core/mesh/transform';
import { describePlane } from '../../core/plane/assess-plane';
import { createHeadMesh } from '../../core/plane/surface-mesh';
import { getInstalledVersion } from '../../io/shipped/installation';
import { writeFileAtomic, type FileContent } from '../../io/output/atomic-write';
import { renderReviewPage, type ReviewPage } from '../../io/results/review-page';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { encodeStl } from '../../io/results/stl';
import { computeFingerprint } from '../../io/store/fingerprint';
import { createReview } from '../../io/store/reviews';
import { formatItkTransform } from '../../io/results/transform-files';
import { assessStoredPlane } from '../alignment/stored-plane';
import { encodeBeforeAfterPng } from './picture';
import { reorientScan } from '../study/reorient';

/** Fine enough for 3D printing, with files of some tens of megabytes. */
const STL_VOXEL_MM = 1;

/** The review reasons that `reorient --plane` would give. It throws if no plane was found. */
function checkReview(scan: Scan, review: ReviewState): readonly Diagnostic[] {
  const quality = assessStoredPlane(review, scan);
  if (quality.verdict !== 'failed')
    return [...getReviewReasons(quality), ...checkReviewCommissures(review)];
  throw new InputError(createDiagnostic('export.no-plane', { file: scan.path }));
}

const overwriteFile = (output: string, content: FileContent, scan: Scan): Promise<void> =>
  writeFileAtomic(output, content, { force: true, inputs: listScanFiles(scan) });

const createScanReview = (scan: Scan, review: ReviewState): Review =>
  createReview(computeFingerprint(scan.volume), review);

/** `dicomStudyScan` gives its patient and study to a DICOM output of a scan from another format. */
export async function writeReviewedScan(
  scan: Scan,
  review: ReviewState,
  output: string,
  { dicomStudyScan, ...options }: ReorientOptions & { readonly dicomStudyScan?: Scan },
  progress: Progress,
): Promise<ExportResponse> {
  const reviewReasons = checkReview(scan, review);
  const report = await reorientScan(scan, output, options, { review, dicomStudyScan }, progress);
  // The window has shown the scan's own warnings since it was opened.
  return { warnings: [...reviewReasons, ...excludeDiagnostics(report.warnings, scan.warnings)] };
}

/** An ITK transform for `.tfm`, and otherwise the review as JSON, with its angles and its 4×4. */
export async function writeReviewedTransform(
  scan: Scan,
  review: ReviewState,
  output: string,
): Promise<ExportResponse> {
  const warnings = checkReview(scan, review);
  const transform = computeAlignmentTransform(review);
  const text = /\.tfm$/i.test(output)
    ? formatItkTransform(transform)
    : `${formatJson({ ...createScanReview(scan, review), ...describePlane(review.plane), transform })}\n`;
  await overwriteFile(output, text, scan);
  return { warnings };
}

export async function writeReviewedSurface(
  scan: Scan,
  review: ReviewState,
  output: string,
  surface: 'head' | 'skull',
  progress: Progress,
): Promise<ExportResponse> {
  const warnings = checkReview(scan, review);
  progress('Tracing the surface', 0.1);
  const mesh = await withFileContext(scan.path, () =>
    createHeadMesh(scan.volume, surface, STL_VOXEL_MM),
  );
  if (mesh.triangles.length === 0) {
    throw new InputError(createDiagnostic('export.no-surface', { file: scan.path, surface }));
  }
  progress('Writing the surface', 0.8);
  const alignedMesh = transformMesh(mesh, computeAlignmentTransform(review));
  await overwriteFile(output, encodeStl(alignedMesh), scan);
  return { warnings };
}

function listScanMetadata(scan: Scan, hidePatientDetails: boolean): ReviewPage['metadata'] {
  const { study, volume } = scan;
  const identifying = {
    Patient: study?.patientName,
    ID: study?.patientId,
    'Study date': study?.studyDate,
    File: path.basename(scan.path),
    Series: scan.description,
  };
  const metadata = {
    ...(hidePatientDetails ? { Patient: 'Details hidden' } : identifying),
    Modality: scan.modality,
    Voxels: volume.shape.join(' × '),
    'Voxel size': `${getSpacingMm(volume)
      .map((mm) => +mm.toFixed(2))
      .join(' × ')} mm`,
  };
  return Object.entries(metadata).filter((entry): entry is [string, string] => Boolean(entry[1]));
}

interface ReviewPageOptions extends Pick<ReviewPage, 'pictures' | 'shiftPicture' | 'findings'> {
  readonly hidePatientDetails: boolean;
}

/** The report as HTML. With no pictures given, it draws the slices itself. */
export function createReviewPage(
  scan: Scan,
  review: ReviewState,
  { hidePatientDetails, pictures, shiftPicture, findings }: ReviewPageOptions,
): string {
  const caption = 'Axial and coronal slices, as scanned and straightened';
  return renderReviewPage({
    metadata: listScanMetadata(scan, hidePatientDetails),
    warnings: scan.warnings,
    hidePatientDetails,
    review: createScanReview(scan, review),
    pictures:
      pictures.length > 0
        ? pictures
        : [{ caption, png: encodeBeforeAfterPng(scan.volume, review) }],
    shiftPicture,
    findings,
    version: getInstalledVersion(),
  });
}
