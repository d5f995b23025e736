// Measures the asymmetry and the regions of one scan of a batch, from one fit of the template where possible.
import type { ReviewState } from '@shared/api/reviews';
import { transformPlane } from '@shared/geometry/plane';
import { ignoreProgress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { BatchSettings } from '@shared/schemas/study-options';
import type { Scan } from '../../../io/scans/scan';
import { surveyStudyReference } from '../../asymmetry/map-reference';
import { locateBrain, selectBestLocatedBrain, type LocatedBrain } from '../../brain/locate-brain';
import type { ScanDescriptor } from '../../discovery/scan-descriptor';
import { measureReviewedAsymmetry, type ReviewedAsymmetry } from '../../findings/review-findings';
import { measureTemplateRegions, type RegionMeasurement } from '../../regions/measure-regions';

export interface MeasurementContext {
  readonly settings: BatchSettings;
  readonly review: ReviewState;
  /** In the scan's own world. */
  readonly alignment: AlignmentResult;
  /** The study's reference and its plane, unless the scan is that reference. */
  readonly reference?: {
    readonly descriptor: ScanDescriptor;
    readonly plane: AlignmentResult['plane'];
  };
}

export interface MeasuredProducts {
  readonly asymmetry?: ReviewedAsymmetry;
  readonly regions?: RegionMeasurement;
}

export async function measureCohortScan(
  scan: Scan,
  { settings, review, alignment, reference }: MeasurementContext,
): Promise<MeasuredProducts> {
  const mapSurvey = await surveyStudyReference(scan, reference?.descriptor);
  const brain = mapSurvey ?? (await locateBrain(scan, alignment));
  const candidates = reference && settings.regions && !mapSurvey ? [reference.descriptor] : [];
  const bestBrain = await selectBestLocatedBrain(scan, brain, candidates, ignoreProgress);
  // A survey of the reference has registered it, which gives the plane in this scan's world.
  const getAlignment = ({ reference: registered }: LocatedBrain): AlignmentResult =>
    reference && registered
      ? { ...alignment, plane: transformPlane(registered.scanFromReference, reference.plane) }
      : alignment;
  return {
    asymmetry: settings.asymmetry
      ? await measureReviewedAsymmetry(scan, getAlignment(brain), review, { survey: brain })
      : undefined,
    regions: settings.regions
      ? await measureTemplateRegions(scan, bestBrain, getAlignment(bestBrain))
      : undefined,
  };
}
