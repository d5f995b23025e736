import { createDiagnostic, withSeverity, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { createQuality, type Quality, type RuleResult } from '@shared/diagnostics/quality';
import { countVoxels, getSpacingMm } from '@shared/geometry/grid';
import type { BrainMethod } from '@shared/results/brain-result';
import { convertVoxelsToMl, countMaskVoxels, sampleVoxelIndices } from '../volume/masks';
import type { Mask } from '../volume/volume';
import type { PlacedTemplate } from './atlas';
import { MAX_SKULL_DEFECT_CM2, MIN_SKULL_DEFECT_CM2 } from './craniectomy';
import { OUTER_BOUND_MM, getMinTissueSignal } from './guided';
import type { HeadSurvey } from './survey';

interface Limits {
  readonly review: number;
  readonly failed: number;
}

const SAMPLE_COUNT = 80_000;
/** Adult brains lie well within this range. */
const TYPICAL_VOLUME = { minMl: 900, maxMl: 2100 };
/** No brain past infancy lies outside this range. */
const POSSIBLE_VOLUME = { minMl: 500, maxMl: 2600 };
/** Tissue in the mask that lies outside the template's outer bound. */
const MAX_LEAK_ML: Limits = { review: 12, failed: 80 };
/** The fraction of the template's deep brain that the mask omits. */
const MAX_MISSED_FRACTION: Limits = { review: 0.03, failed: 0.2 };
const MIN_VISIBLE_FRACTION = 0.97;
const MIN_WHITE_MATTER_ML = 20;
/** The skull delineates the brain even in the 5 mm slices that are usual in CT. */
const MAX_SLICE_SPACING_MM = { CT: 6, MR: 4 };

export interface SegmentationOutcome {
  readonly method: BrainMethod;
  readonly mask: Mask;
  readonly workingMask: Mask;
  readonly whiteMatterMl?: number;
  /** In CT, the area over which the mask does not end at bone. */
  readonly bonelessAreaCm2?: number;
}

function gradeByLimits(value: number, limits: Limits, diagnostic: Diagnostic): RuleResult {
  if (value > limits.failed) return withSeverity(diagnostic, 'error');
  return value > limits.review && diagnostic;
}

/** Returns the error for a scan that the template does not fit. */
export function checkHeadRecognised({
  isHead,
  sizeDiagnostic,
}: PlacedTemplate): Diagnostic | undefined {
  if (isHead) return undefined;
  return withSeverity(sizeDiagnostic ?? createDiagnostic('brain.no-head'), 'error');
}

function checkVolume(volumeMl: number, visibleFraction: number): RuleResult {
  const isWithin = ({ minMl, maxMl }: typeof TYPICAL_VOLUME): boolean =>
    volumeMl >= minMl * visibleFraction && volumeMl <= maxMl;
  if (isWithin(TYPICAL_VOLUME)) return undefined;
  const diagnostic = createDiagnostic('brain.volume-implausible', { volumeMl, ...TYPICAL_VOLUME });
  return isWithin(POSSIBLE_VOLUME) ? diagnostic : withSeverity(diagnostic, 'error');
}

function checkMask(survey: HeadSurvey, outcome: SegmentationOutcome): RuleResult[] {
  const { image, depthMm, inView, contrast } = survey;
  const { mask, bonelessAreaCm2 } = outcome;
  const inMask = outcome.workingMask.data;
  const minTissueSignal = getMinTissueSignal(survey);
  const counts = { brain: 0, visible: 0, deep: 0, missed: 0, leak: 0 };
  for (const i of sampleVoxelIndices(image, SAMPLE_COUNT, (i) => depthMm[i] > 0 || !!inMask[i])) {
    const isDeep = depthMm[i] > -OUTER_BOUND_MM && !!inView[i];
    if (depthMm[i] > 0) counts.brain++;
    if (depthMm[i] > 0 && inView[i]) counts.visible++;
    if (isDeep) counts.deep++;
    if (isDeep && !inMask[i]) counts.missed++;
    if (depthMm[i] < OUTER_BOUND_MM + 2 && image.data[i] > minTissueSignal) counts.leak++;
  }
  const visibleFraction = counts.visible / counts.brain;
  const missedFraction = counts.missed / counts.deep;
  const leakMl = convertVoxelsToMl(image, (counts.leak * countVoxels(image)) / SAMPLE_COUNT);
  const spacingMm = Math.max(...getSpacingMm(mask));
  const maxSpacingMm = MAX_SLICE_SPACING_MM[contrast === 'CT' ? 'CT' : 'MR'];
  return [
    // Bone bounds the mask, however much the skull differs from the template. After a craniectomy
    // the scalp does, and the brain may bulge beyond the template's.
    (bonelessAreaCm2 ?? Infinity) > MAX_SKULL_DEFECT_CM2 &&
      gradeByLimits(
        leakMl,
        MAX_LEAK_ML,
        createDiagnostic('brain.mask-leaks', { leakMl, maxMl: MAX_LEAK_ML.review }),
      ),
    checkVolume(convertVoxelsToMl(mask, countMaskVoxels(mask)), visibleFraction),
    gradeByLimits(
      missedFraction,
      MAX_MISSED_FRACTION,
      createDiagnostic('brain.deep-brain-missed', {
        fraction: missedFraction,
        maxFraction: MAX_MISSED_FRACTION.review,
      }),
    ),
    bonelessAreaCm2 !== undefined &&
      bonelessAreaCm2 > MIN_SKULL_DEFECT_CM2 &&
      createDiagnostic('brain.skull-defect', { areaCm2: bonelessAreaCm2 }),
    visibleFraction < MIN_VISIBLE_FRACTION &&
      createDiagnostic('brain.outside-field-of-view', { fraction: 1 - visibleFraction }),
    spacingMm > maxSpacingMm &&
      createDiagnostic('brain.thick-slices', { spacingMm, maxMm: maxSpacingMm }),
  ];
}

export function assessBrainQuality(survey: HeadSurvey, outcome: SegmentationOutcome): Quality {
  const { placed, contrast, isStripped } = survey;
  const { method, whiteMatterMl = Infinity } = outcome;
  const wrongContrast =
    method === 'classic' &&
    contrast !== 'T1' &&
    createDiagnostic('brain.classic-needs-t1', { contrast });
  // An unsuitable scan or seed is reported alone, because its consequences would obscure the cause.
  const rootCause =
    checkHeadRecognised(placed) ||
    (contrast !== 'FLAIR' && wrongContrast) ||
    (whiteMatterMl < MIN_WHITE_MATTER_ML &&
      createDiagnostic('brain.no-white-matter', {
        volumeMl: whiteMatterMl,
        minMl: MIN_WHITE_MATTER_ML,
      }));
  if (rootCause) return createQuality([rootCause], []);
  return createQuality(
    [
      wrongContrast && withSeverity(wrongContrast, 'review'),
      placed.sizeDiagnostic && withSeverity(placed.sizeDiagnostic, 'review'),
      placed.isRecognisedByOutline && createDiagnostic('brain.recognised-by-outline'),
      ...checkMask(survey, outcome),
    ],
    [
      createDiagnostic('brain.mask-plausible', { contrast }),
      ...(isStripped ? [createDiagnostic('brain.already-stripped')] : []),
    ],
  );
}
