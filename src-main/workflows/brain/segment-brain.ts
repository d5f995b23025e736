// The brain of a loaded scan. The command line, the window and the library all call this.
import { createDiagnostic, withSeverity } from '@shared/diagnostics/diagnostic';
import { isNuclear } from '@shared/results/asymmetry-result';
import type { BrainOptions, BrainResult } from '@shared/results/brain-result';
import { withFileContext } from '@shared/errors';
import { findNearestAxes, getSpacingMm } from '@shared/geometry/grid';
import type { Plane } from '@shared/geometry/plane';
import { withReviewReasons, type Quality } from '@shared/diagnostics/quality';
import { extractBrain, transferExtraction, type BrainExtraction } from '../../core/brain/extract';
import { measureBrain, computeFractionOutside } from '../../core/brain/measure';
import type { HeadSurvey } from '../../core/brain/survey';
import { findMidline, type Midline } from '../../core/midline/find-midline';
import { countRightVoxels } from '../../core/midline/side-labels';
import { convertVoxelsToMl, countMaskVoxels } from '../../core/volume/masks';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Mask } from '../../core/volume/volume';
import { checkCtUnits } from '../../io/scans/ct-units';
import type { Scan } from '../../io/scans/scan';
import { MAX_UNCOVERED_FRACTION, type BrainSurvey, type BrainReference } from './brain-reference';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { checkPlaneQuality } from '../alignment/dividing-plane';

export interface SegmentedBrain {
  readonly scan: Scan;
  readonly survey: BrainSurvey;
  readonly result: BrainResult;
  readonly extraction: BrainExtraction;
}

/**
 * The reference's quality, attributed to it, with the review reasons of the registration and the
 * coverage.
 */
function assessTransferredMask(
  scan: Scan,
  survey: HeadSurvey,
  reference: BrainReference,
  referenceQuality: Quality,
): Quality {
  const reasons = referenceQuality.reasons.map((cause, index) =>
    index === 0
      ? withSeverity(
          createDiagnostic('brain.from-reference', {
            reference: reference.name,
            cause: cause,
          }),
          cause.severity,
        )
      : cause,
  );
  const fraction = computeFractionOutside(survey, scan.volume, reference.volume);
  return withReviewReasons({ ...referenceQuality, reasons }, [
    ...reference.reviewReasons,
    fraction > MAX_UNCOVERED_FRACTION &&
      createDiagnostic('brain.outside-field-of-view', { fraction }),
  ]);
}

function measureHemispheres(
  { mask, workingMask }: BrainExtraction,
  plane: Plane,
  midline: Midline | undefined,
): Pick<BrainResult, 'volumeMl' | 'hemispheres' | 'partedBy'> {
  if (!midline?.surface) return { ...measureBrain(mask, plane), partedBy: 'plane' };
  // Each voxel is assigned to one side, so thick sagittal slices would be too coarse.
  const getLateralSpacingMm = (grid: Mask): number => getSpacingMm(grid)[findNearestAxes(grid)[0]];
  const fine =
    getLateralSpacingMm(mask) > 2 * getLateralSpacingMm(workingMask) ? workingMask : mask;
  const voxelCount = countMaskVoxels(mask);
  const volumeMl = convertVoxelsToMl(mask, voxelCount);
  const fineCount = fine === mask ? voxelCount : countMaskVoxels(fine);
  const rightMl = (volumeMl * countRightVoxels(fine, midline)) / Math.max(1, fineCount);
  return { volumeMl, hemispheres: { leftMl: volumeMl - rightMl, rightMl }, partedBy: 'midline' };
}

/** The mask on the scan's grid, found in the scan or in its reference, and that mask's quality. */
export async function extractScanBrain(
  scan: Scan,
  survey: BrainSurvey,
  options: BrainOptions = {},
): Promise<{ extraction: BrainExtraction; quality: Quality }> {
  const { reference } = survey;
  const volume = reference?.volume ?? computeReferenceFrame(scan.volume);
  const extraction = await withFileContext(scan.path, () => extractBrain(volume, survey, options));
  if (reference) {
    return {
      extraction: transferExtraction(scan.volume, extraction),
      quality: assessTransferredMask(scan, survey, reference, extraction.quality),
    };
  }
  const reasons = isNuclear(scan.modality)
    ? [createDiagnostic('brain.nuclear-scan')]
    : checkCtUnits(scan);
  return { extraction, quality: withReviewReasons(extraction.quality, reasons) };
}

/** With `keepsPlane`, the hemispheres are divided by the plane itself, and no midline is traced. */
export async function segmentBrain(
  scan: Scan,
  survey: BrainSurvey,
  alignment: AlignmentResult,
  options: BrainOptions & { readonly keepsPlane?: boolean } = {},
): Promise<SegmentedBrain> {
  const { reference } = survey;
  const volume = reference?.volume ?? computeReferenceFrame(scan.volume);
  const { extraction, quality: maskQuality } = await extractScanBrain(scan, survey, options);
  const isNuclearScan = !reference && isNuclear(scan.modality);
  const quality = withReviewReasons(maskQuality, checkPlaneQuality(alignment, 'hemispheres'));

  const { plane } = alignment;
  const tracesMidline = !options.keepsPlane && !isNuclearScan && quality.verdict !== 'failed';
  // The plane search has already traced the midline from its mirror plane.
  const searched = alignment.evidence && (reference?.alignment ?? alignment);
  const traceStart = searched?.evidence?.interior?.plane ?? plane;
  const { method, contrast, seed, noise, parameters } = extraction;
  const result = {
    method,
    contrast,
    reference: reference?.name,
    ...measureHemispheres(
      extraction,
      plane,
      tracesMidline ? findMidline(volume, traceStart) : undefined,
    ),
    plane,
    seed,
    noise,
    parameters,
    quality,
  };
  return { scan, survey, result, extraction };
}
