// The asymmetry of a loaded scan. The command line, the window, a batch and the library all call it.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { withReviewReasons, type Quality } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { AsymmetryQuantity, AsymmetryResult } from '@shared/results/asymmetry-result';
import type { AsymmetryOptions } from '@shared/schemas/asymmetry-options';
import { compareSides } from '../../core/asymmetry/compare-sides';
import { rasteriseOutlines, type OutlineLabels } from '../../core/asymmetry/outlines';
import { reconcileCandidates } from '../../core/asymmetry/reconcile';
import type { PlacedTemplate } from '../../core/brain/atlas';
import { isHounsfield } from '../../core/volume/hounsfield';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Image, Volume } from '../../core/volume/volume';
import { checkCtUnits } from '../../io/scans/ct-units';
import type { Scan } from '../../io/scans/scan';
import { checkMirrorImage } from '../alignment/detect-plane';
import { checkPlaneQuality } from '../alignment/dividing-plane';
import { placeTemplate } from '../alignment/place-template';
import type { LocatedBrain } from '../brain/locate-brain';
import { applyRegions } from './finding-regions';
import { resolveQuantity } from './scan-quantity';

export interface Asymmetry {
  readonly result: AsymmetryResult;
  /** In percent, on a grid of its own that is symmetric about the plane. */
  readonly map: Image;
  /** On the scan's grid. */
  readonly outlines: OutlineLabels;
}

export interface AsymmetryInputs extends AsymmetryOptions {
  /** The template's fit to the scan, if the caller has it. */
  readonly placed?: PlacedTemplate;
  /** The template's fit to the scan or to its reference, if the caller has it. It replaces `placed`. */
  readonly survey?: LocatedBrain;
}

function assertOptionsSuitScan(
  { path }: Scan,
  isCt: boolean,
  { measure, thresholdHu }: AsymmetryOptions,
): void {
  if (isCt && measure === 'index')
    throw new InputError(createDiagnostic('asymmetry.index-of-ct', { file: path }));
  if (!isCt && thresholdHu !== undefined)
    throw new InputError(createDiagnostic('asymmetry.threshold-needs-ct', { file: path }));
}

/** The frame that is compared. A perfusion map can have the modality of a CT without its units. */
function getComparedVolume({ volume }: Scan, quantity: AsymmetryQuantity): Volume {
  const frame = computeReferenceFrame(volume);
  return quantity !== 'anatomy' && isHounsfield(frame) ? { ...frame, hounsfield: false } : frame;
}

/** The map and the findings of a scan whose plane is known. */
export async function measureAsymmetry(
  scan: Scan,
  alignment: AlignmentResult,
  inputs: AsymmetryInputs = {},
  progress: Progress = ignoreProgress,
): Promise<Asymmetry> {
  const { survey } = inputs;
  const { plane } = alignment;
  const { quantity, reviewReason } = resolveQuantity(scan, inputs);
  const volume = getComparedVolume(scan, quantity);
  const isCt = isHounsfield(volume);
  assertOptionsSuitScan(scan, isCt, inputs);
  const placed =
    inputs.region === 'all'
      ? undefined
      : (survey?.placed ??
        inputs.placed ??
        (await placeTemplate(volume, plane, scaleProgress(progress, 0, 0.3))));

  progress('Comparing left and right', 0.3);
  const comparison = compareSides(volume, plane, placed, { ...inputs, quantity });
  const { map, smallestMl } = comparison;
  const quality: Quality =
    alignment.quality.verdict === 'failed'
      ? {
          verdict: 'failed',
          reasons: [createDiagnostic('asymmetry.no-plane'), ...alignment.quality.reasons],
        }
      : withReviewReasons(comparison.result.quality, [
          ...checkPlaneQuality(alignment, 'asymmetry'),
          ...(survey?.reference?.reviewReasons ?? []),
          reviewReason,
          ...checkMirrorImage(scan),
          ...(quantity === 'anatomy' ? checkCtUnits(scan) : []),
        ]);
  const isFailed = quality.verdict === 'failed';
  let candidates = isFailed ? [] : comparison.candidates;
  if (!isFailed && placed?.isHead) {
    const brain = { placed, reference: survey?.reference };
    candidates = await applyRegions(comparison, brain, scaleProgress(progress, 0.5, 1));
  }
  const { findings, outlines } = rasteriseOutlines(
    reconcileCandidates(candidates),
    volume,
    plane,
    smallestMl,
  );
  const lowFlowMl = findings.reduce((sum, finding) => sum + (finding.lowFlowMl ?? 0), 0);
  const result: AsymmetryResult = {
    findings,
    ...comparison.result,
    ...(isFailed && { lobes: undefined }),
    ...(!isFailed && quantity === 'flow' && { lowFlowMl }),
    reference: survey?.reference?.name,
    quality,
  };
  return { result, map, outlines };
}
