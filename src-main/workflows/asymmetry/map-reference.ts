// A PET scan or a perfusion map takes its plane, brain and regions from the visit's CT or MR.
import { formatScanName, type ScanDescriptor } from '../discovery/scan-descriptor';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { AsymmetryFileOptions, AsymmetryOptions } from '@shared/schemas/asymmetry-options';
import type { Scan } from '../../io/scans/scan';
import { readOrDetectPlane } from '../alignment/dividing-plane';
import { surveyReference, surveyScanOrReference, type BrainSurvey } from '../brain/brain-reference';
import { resolveQuantity } from './scan-quantity';

export const isFunctionalScan = (scan: Scan, options: AsymmetryOptions): boolean =>
  resolveQuantity(scan, options).quantity !== 'anatomy';

/**
 * The scan as it is registered to a reference. A map resembles its own anatomy too little for a poor
 * match to prove another patient, so it gets the rules of a nuclear scan.
 */
export const prepareForReference = (scan: Scan, options: AsymmetryOptions): Scan =>
  isFunctionalScan(scan, options) ? { ...scan, modality: 'NM' } : scan;

/** The named reference is always used. Without one, only a DICOM map looks for one in its study. */
export async function resolveAsymmetrySource(
  scan: Scan,
  options: AsymmetryFileOptions,
  progress: Progress,
): Promise<{ alignment: AlignmentResult; survey?: BrainSurvey }> {
  const { plane, reference } = options;
  const alignment = await readOrDetectPlane(scan, plane, scaleProgress(progress, 0, 0.4));
  const usesReference =
    reference === undefined
      ? scan.format === 'dicom' && isFunctionalScan(scan, options)
      : reference !== false;
  if (!usesReference) return { alignment };
  const survey = await surveyScanOrReference(
    prepareForReference(scan, options),
    alignment,
    reference,
    scaleProgress(progress, 0.4, 1),
  );
  return { survey, alignment: plane ? alignment : (survey.reference?.alignment ?? alignment) };
}

/** The survey of a study's reference, if `scan` is a map and the reference is an anatomical scan. */
export async function surveyStudyReference(
  scan: Scan,
  descriptor: ScanDescriptor | undefined,
): Promise<BrainSurvey | undefined> {
  if (!descriptor || !isFunctionalScan(scan, {})) return undefined;
  const reference = await descriptor.read(ignoreProgress);
  if (isFunctionalScan(reference, {})) return undefined;
  return surveyReference(
    prepareForReference(scan, {}),
    reference,
    formatScanName(descriptor),
    ignoreProgress,
  );
}
