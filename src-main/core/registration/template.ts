import { invertAffine } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { isHounsfield } from '../volume/hounsfield';
import type { Volume } from '../volume/volume';
import { TYPICAL_HEAD_STRAINS, toWorldTransform } from './fit';
import type { WorldTransform } from './matcher';
import { buildPyramid } from './pyramid';
import { scoreAffineFit, runRegistrationStages, type RegistrationStage } from './register';
import {
  createStartsFromPlanes,
  createStartsFromPoses,
  sampleTissuePoints,
  type PointCloud,
} from './starts';
import {
  createBrainOnlyVariants,
  getTemplateVariants,
  type Template,
  type TemplateVariants,
} from './template-variants';

export type { Template };

export interface TemplateFit {
  /** An affine transform with twelve parameters, fitted to the brain alone. */
  readonly templateFromWorld: WorldTransform;
  /** The preceding fit, to brain, skull and scalp together. The two should be close. */
  readonly templateFromWorldByHead: WorldTransform;
  /** The mean gain within the overlap: at least 0.3 for a correct fit, and 0.1 by chance. */
  readonly score: number;
  readonly looksLikeHead: boolean;
  /** The fraction of the template's brain that the scan covers. */
  readonly coverage: number;
}

export interface TemplateSearch {
  readonly plane?: Plane;
  /** Creates initial transforms from the scan's tissue points, instead of the default ones. */
  readonly createStarts?: (tissue: PointCloud) => WorldTransform[];
  /** Compares the template's brain alone, for a scan that shows no skull or scalp. */
  readonly isBrainOnly?: boolean;
  readonly progress?: Progress;
}

const TEMPLATE_PLANE: Plane = { normal: [1, 0, 0], point: [0, -18, 10] };
/** Between the lowest score of a correct fit (0.35) and the highest of a wrong one (0.2). */
const MIN_HEAD_SCORE = 0.25;
const MIN_COVERAGE = 0.1;
const SEARCH_SPACING_MM = 6;

const createStages = ({ head, cranium }: TemplateVariants): RegistrationStage[] => [
  {
    spacingMm: SEARCH_SPACING_MM,
    radiusMm: 28,
    count: 80,
    region: head,
    candidateCount: 16,
    fitOptions: { roundCount: 2, stepsPerRound: 4, toleranceMm: 0.4 },
  },
  {
    spacingMm: 3.5,
    radiusMm: 20,
    count: 300,
    region: head,
    candidateCount: 3,
    fitOptions: { fitsStrains: true, roundCount: 2, stepsPerRound: 6, toleranceMm: 0.2 },
  },
  {
    spacingMm: 2.5,
    radiusMm: 16,
    count: 1000,
    region: cranium,
    candidateCount: 1,
    fitOptions: { fitsStrains: true, roundCount: 3, stepsPerRound: 15, toleranceMm: 0.02 },
  },
];

/** Registers the template affinely to a head of any contrast. A plane narrows the search. */
export function registerToTemplate(
  volume: Volume,
  template: Template,
  { plane, createStarts, isBrainOnly, progress = ignoreProgress }: TemplateSearch = {},
): TemplateFit {
  const variants = isBrainOnly ? createBrainOnlyVariants(template) : getTemplateVariants(template);
  const { contrastVariants } = variants;
  const [search, wholeHead, brainOnly] = createStages(variants);
  const moving = buildPyramid(volume, 2, isHounsfield(volume) ? 'ct beside mr' : 'mr');
  const [fixedPoints, movingPoints] = [contrastVariants[0].whole, moving].map((scan) =>
    sampleTissuePoints(scan.getLevel(SEARCH_SPACING_MM)),
  );
  const starts = (
    createStarts?.(movingPoints) ??
    (plane
      ? createStartsFromPlanes(fixedPoints, movingPoints, [TEMPLATE_PLANE, plane])
      : createStartsFromPoses(fixedPoints, movingPoints))
  ).map((rigid) => ({ rigid, strains: TYPICAL_HEAD_STRAINS }));

  const trials = contrastVariants.map(({ whole: fixed, brain: brainPyramid }, index) => {
    const pair = { fixed, moving, sameSign: true };
    const variantProgress = scaleProgress(
      progress,
      index / contrastVariants.length,
      (index + 1) / contrastVariants.length,
    );
    const [coarse] = runRegistrationStages(pair, starts, [search, wholeHead], variantProgress);
    return { pair: { ...pair, fixed: brainPyramid }, coarse };
  });
  const { pair, coarse } = trials.reduce((a, b) =>
    scoreAffineFit(b.coarse) > scoreAffineFit(a.coarse) ? b : a,
  );
  const [fine] = runRegistrationStages(pair, [coarse], [brainOnly]);
  const score = coarse.gain / Math.max(coarse.overlap, MIN_COVERAGE);
  return {
    templateFromWorld: invertAffine(toWorldTransform(fine)),
    templateFromWorldByHead: invertAffine(toWorldTransform(coarse)),
    score,
    looksLikeHead: score >= MIN_HEAD_SCORE && fine.overlap >= MIN_COVERAGE,
    coverage: fine.overlap,
  };
}
