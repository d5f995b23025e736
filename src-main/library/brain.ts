import { asymmetryOptionsSchema, type AsymmetryOptions } from '@shared/schemas/asymmetry-options';
import { z } from 'zod';
import { brainOptionsSchema } from '@shared/api/brain';
import { parseOrThrow, planeSchema } from '@shared/api/values';
import type { WithDiagnosticText } from '@shared/diagnostics/serialize';
import { type AsymmetryResult } from '@shared/results/asymmetry-result';
import type { BrainOptions, BrainResult } from '@shared/results/brain-result';
import type { Plane } from '@shared/geometry/plane';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { Volume } from '../core/volume/volume';
import type { Scan } from '../io/scans/scan';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { toInternalScan, toPublicResult, type PublicScan } from './public-scan';

interface PlaneAndProgress {
  /** Used instead of the plane that `findPlane` would detect. */
  readonly plane?: Plane;
  readonly progress?: Progress;
}

export interface FindBrainOptions extends BrainOptions, PlaneAndProgress {
  /** Another scan of the same head to find the brain in. It is registered to the first. */
  readonly reference?: PublicScan;
}

export interface FoundBrain extends WithDiagnosticText<BrainResult> {
  /** On the scan's grid, with 1 inside. A failed result has none. */
  readonly mask?: Volume<'world', Uint8Array>;
}

export interface FindAsymmetryOptions extends AsymmetryOptions, PlaneAndProgress {
  /** A CT or MR of the same head, which gives the plane, the brain and the regions. */
  readonly reference?: PublicScan;
}

export interface FoundAsymmetry extends WithDiagnosticText<AsymmetryResult> {
  /** On the scan's grid: all of the map, or only the findings, each on its own side. */
  map(options?: { readonly oneSided?: boolean }): Volume;
  /** A label map on the scan's grid, in which finding n has label n, counted from 1. */
  outline(): Volume;
}

const findBrainSchema = brainOptionsSchema
  .extend({ plane: planeSchema, noise: z.number().positive() })
  .partial()
  .strict();

const findAsymmetrySchema = asymmetryOptionsSchema.extend({ plane: planeSchema.optional() });

async function resolveDividingPlane(
  scan: Scan,
  requestedPlane: Plane | undefined,
  progress: Progress,
): Promise<AlignmentResult> {
  if (requestedPlane) return { plane: requestedPlane, quality: { verdict: 'ok', reasons: [] } };
  const { detectPlane } = await import('../workflows/alignment/detect-plane');
  return detectPlane(scan, {}, scaleProgress(progress, 0, 0.3));
}

/** The brain's mask and volumes in CT or MR, with a verdict. */
export async function findBrain(
  publicScan: PublicScan,
  { progress = ignoreProgress, reference: publicReference, ...rest }: FindBrainOptions = {},
): Promise<FoundBrain> {
  const scan = toInternalScan(publicScan);
  const options = parseOrThrow(findBrainSchema, rest);
  const reference = publicReference && toInternalScan(publicReference);
  const { segmentBrain } = await import('../workflows/brain/segment-brain');
  const { surveyScan } = await import('../workflows/brain/survey-scan');
  const { surveyReference } = await import('../workflows/brain/brain-reference');
  const alignment = await resolveDividingPlane(scan, options.plane, progress);
  const surveyProgress = scaleProgress(progress, 0.3, 0.9);
  const survey = await (reference
    ? surveyReference(scan, reference, reference.path, surveyProgress)
    : surveyScan(scan, alignment, surveyProgress));
  const { result, extraction } = await segmentBrain(scan, survey, alignment, {
    ...options,
    keepsPlane: !!options.plane,
  });
  const mask = result.quality.verdict === 'failed' ? undefined : extraction.mask;
  return { ...toPublicResult(result), ...(mask && { mask: structuredClone(mask) }) };
}

/** Where left and right differ. Findings are pointers for a reader, not diagnoses. */
export async function findAsymmetry(
  publicScan: PublicScan,
  { progress = ignoreProgress, reference: publicReference, ...rest }: FindAsymmetryOptions = {},
): Promise<FoundAsymmetry> {
  const scan = toInternalScan(publicScan);
  const options = parseOrThrow(findAsymmetrySchema, rest);
  const reference = publicReference && toInternalScan(publicReference);
  const { surveyReference } = await import('../workflows/brain/brain-reference');
  const { prepareForReference } = await import('../workflows/asymmetry/map-reference');
  const { measureAsymmetry } = await import('../workflows/asymmetry/asymmetry');
  const { maskMapToOutlines, resampleAsymmetryMap } =
    await import('../core/asymmetry/compare-sides');
  const survey =
    reference &&
    (await surveyReference(
      prepareForReference(scan, options),
      reference,
      reference.path,
      scaleProgress(progress, 0, 0.3),
    ));
  const referenceAlignment = options.plane ? undefined : survey?.reference?.alignment;
  const alignment =
    referenceAlignment ?? (await resolveDividingPlane(scan, options.plane, progress));
  const { result, map, outlines } = await measureAsymmetry(
    scan,
    alignment,
    { ...options, survey },
    scaleProgress(progress, 0.3, 1),
  );
  return {
    ...toPublicResult(result),
    map: ({ oneSided } = {}) =>
      resampleAsymmetryMap(oneSided ? maskMapToOutlines(map, outlines) : map, scan.volume),
    outline: () => structuredClone(outlines),
  };
}
