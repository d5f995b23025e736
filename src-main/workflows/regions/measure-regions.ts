// The regions of a loaded scan. The command line, the window and the library all call these.
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  createQuality,
  withReviewReasons,
  type Quality,
  type RuleResult,
} from '@shared/diagnostics/quality';
import { InputError, withFileContext } from '@shared/errors';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { FREESURFER_REGIONS, TEMPLATE_REGIONS } from '@shared/results/region-labels';
import type { RegionResult } from '@shared/results/region-result';
import type { HeadSurvey } from '../../core/brain/survey';
import { findDarkerTerritories } from '../../core/regions/darker-territories';
import { parseFreeSurferLabels } from '../../core/regions/freesurfer-labels';
import { withHealthyRanges } from '../../core/regions/healthy-ranges';
import {
  createRegionLabels,
  registerRegionTemplate,
  surveySymmetrically,
  type RegionRegistration,
} from '../../core/regions/register-regions';
import { tabulateRegions } from '../../core/regions/tabulate-regions';
import { checkRegionRegistration, checkVolumeIndices } from '../../core/regions/verdict';
import type { LabelVolume } from '../../core/registration/displacement-field';
import { resample } from '../../core/resample/resample';
import { isHounsfield } from '../../core/volume/hounsfield';
import { findLabelValues } from '../../core/volume/labels';
import {
  intersectMasks,
  computeMaskVolumeMm3,
  countMaskVoxels,
  createFieldOfViewMask,
  createMask,
} from '../../core/volume/masks';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import {
  countFrames,
  createVolume,
  getScaling,
  thresholdImage,
  toImage,
  type Mask,
  type Volume,
} from '../../core/volume/volume';
import type { Scan } from '../../io/scans/scan';
import { loadRegionTemplate } from '../../io/shipped/template';
import { checkMirrorImage, checkScanOrientation } from '../alignment/detect-plane';
import { checkPlaneQuality } from '../alignment/dividing-plane';
import { resolveQuantity } from '../asymmetry/scan-quantity';
import type { LocatedBrain } from '../brain/locate-brain';
import { extractScanBrain } from '../brain/segment-brain';
import { assertSamePatient } from '../discovery/patient-check';

export interface RegionMeasurement {
  readonly result: RegionResult;
  /** On the scan's grid. A failed result has none. */
  readonly labels?: LabelVolume;
  /** It names a finding's region through `findRegionNames`. Only the template's regions have it. */
  readonly registration?: RegionRegistration;
  readonly warnings: readonly Diagnostic[];
}

const MAX_LESION_ML = 50;
const MAX_FRACTION_OUTSIDE_SCAN = 0.03;

/** The voxels above 0 of a mask file, on its own grid. An empty mask is a lesion of 0 mL. */
export function toLesionMask(scan: Scan, lesion: Scan): Mask {
  assertSamePatient([scan, lesion]);
  const file = lesion.path;
  if (!findLabelValues(lesion.volume))
    throw new InputError(createDiagnostic('regions.lesion-not-a-mask', { file }));
  const mask = thresholdImage(toImage(lesion.volume), 0);
  const inView = createFieldOfViewMask(scan.volume, mask).data;
  if (mask.data.includes(1) && !mask.data.some((value, index) => value & inView[index])) {
    throw new InputError(createDiagnostic('alignment.mask-outside-scan', { file }));
  }
  return mask;
}

function checkFrameCount({ volume }: Scan): Diagnostic[] {
  const frameCount = countFrames(volume);
  return frameCount > 1 ? [createDiagnostic('regions.several-frames', { frameCount })] : [];
}

/** The voxels of a map that are in view. Where the background is negative, so is every invalid voxel. */
function findMeasuredVoxels(map: Volume, { image, inView, floor }: HeadSurvey): Mask {
  const { slope, intercept } = getScaling(map);
  const isInView = resample(createVolume(image, inView), map, {
    interpolation: 'nearest',
    outside: 0,
  }).data;
  return createMask(
    map,
    (index) => !!isInView[index] && (floor >= 0 || map.data[index] * slope + intercept >= 0),
  );
}

const checkSides = (scan: Scan): Diagnostic[] => [
  ...checkScanOrientation(scan),
  ...checkMirrorImage(scan),
];

/** Registers the labelled template to the scan, or to its reference, and measures its regions. */
export async function measureTemplateRegions(
  scan: Scan,
  { placed, reference }: LocatedBrain,
  alignment: AlignmentResult,
  { lesion }: { readonly lesion?: Mask } = {},
  progress: Progress = ignoreProgress,
): Promise<RegionMeasurement> {
  const { plane } = alignment;
  const volume = computeReferenceFrame(scan.volume);
  const survey = {
    ...surveySymmetrically(reference?.volume ?? volume, placed, plane),
    reference,
  };
  const warnings = checkFrameCount(scan);
  const header = { source: 'template', reference: reference?.name, plane } as const;
  progress('Finding the brain', 0);
  const { extraction, quality: maskQuality } = await extractScanBrain(scan, survey);
  const createFailure = (quality: Quality): RegionMeasurement => ({
    result: { ...header, regions: [], quality },
    warnings,
  });
  if (!survey.placed.isHead) return createFailure(maskQuality);
  if (alignment.quality.verdict === 'failed') return createFailure(alignment.quality);

  const quantity = reference ? undefined : resolveQuantity(scan, {}).quantity;
  const registration = registerRegionTemplate(
    await loadRegionTemplate(),
    { survey, brainMask: extraction.workingMask, plane, lesion, quantity },
    scaleProgress(progress, 0.2, 0.85),
  );
  progress('Measuring the regions', 0.85);
  const { contrast, similarity, field } = registration;
  // The brain mask assumes an anatomical contrast, and would omit an infarct in a perfusion map.
  const usesMask = contrast !== 'functional';
  if (usesMask && maskQuality.verdict === 'failed') return createFailure(maskQuality);
  const measured = usesMask ? extraction.mask : findMeasuredVoxels(volume, survey);
  const labels = createRegionLabels(registration, volume, measured);
  const inSurvey = resample(createVolume(survey.image, survey.inView), field, {
    interpolation: 'nearest',
    outside: 0,
  });
  const table = tabulateRegions(TEMPLATE_REGIONS, {
    scan: volume,
    scanLabels: labels,
    volumeLabels: labels,
    coverage: {
      labels: createRegionLabels(registration, field),
      inView: intersectMasks(inSurvey, createFieldOfViewMask(volume, field)),
    },
    lesion: lesion && {
      mask: lesion,
      labels: resample(labels, lesion, { interpolation: 'nearest', outside: 0 }),
    },
  });
  const hasT1Values = contrast === 'T1' && !reference;
  const regions = table.regions.map((row) => withHealthyRanges(row, contrast, hasT1Values));
  const lesionMl = lesion ? computeMaskVolumeMm3(lesion) / 1000 : 0;
  const ruleResults: RuleResult[] = [
    ...checkRegionRegistration(registration, maskQuality),
    checkVolumeIndices(regions),
    lesionMl > MAX_LESION_ML &&
      createDiagnostic('regions.large-lesion', { volumeMl: lesionMl, maxMl: MAX_LESION_ML }),
    ...checkPlaneQuality(alignment, 'asymmetry'),
    ...checkSides(scan),
  ];
  const result = {
    ...header,
    contrast,
    similarity,
    ...table,
    regions,
    darkerTerritories: isHounsfield(volume)
      ? findDarkerTerritories(registration, volume, extraction.workingMask).map(
          ({ side, sideCertain, regions, centre, volumeMl, differenceHu }) => ({
            side,
            sideCertain,
            regions,
            centre,
            volumeMl,
            differenceHu,
          }),
        )
      : undefined,
    quality: withReviewReasons(
      createQuality([], [createDiagnostic('regions.template-registered', { contrast })]),
      ruleResults,
    ),
  };
  return { result, labels, registration, warnings };
}

/** Measures the regions of a FreeSurfer segmentation that overlays the scan, on any grid. */
export async function measureLabelledRegions(
  scan: Scan,
  segmentation: Scan,
  {
    lesion,
    reviewReasons = [],
  }: { readonly lesion?: Mask; readonly reviewReasons?: readonly Diagnostic[] } = {},
): Promise<RegionMeasurement> {
  const file = segmentation.path;
  assertSamePatient([scan, segmentation]);
  const { labels: volumeLabels, warnings } = await withFileContext(file, () =>
    parseFreeSurferLabels(segmentation.volume),
  );
  const volume = computeReferenceFrame(scan.volume);
  const nearest = { interpolation: 'nearest', outside: 0 } as const;
  const labels = resample(volumeLabels, volume, nearest);
  if (!labels.data.some(Boolean))
    throw new InputError(createDiagnostic('regions.labels-miss-scan', { file }));
  const inView = createFieldOfViewMask(volume, volumeLabels);
  const table = tabulateRegions(FREESURFER_REGIONS, {
    scan: volume,
    scanLabels: labels,
    volumeLabels,
    coverage: { labels: volumeLabels, inView },
    lesion: lesion && { mask: lesion, labels: resample(volumeLabels, lesion, nearest) },
  });
  const fraction =
    countMaskVoxels(
      createMask(inView, (index) => volumeLabels.data[index] > 0 && !inView.data[index]),
    ) / countMaskVoxels(createMask(inView, (index) => volumeLabels.data[index] > 0));
  const quality = createQuality(
    [
      fraction > MAX_FRACTION_OUTSIDE_SCAN &&
        createDiagnostic('regions.labels-outside-scan', { fraction }),
      ...reviewReasons,
      ...checkSides(scan),
    ],
    [createDiagnostic('regions.labels-given')],
  );
  return {
    result: { source: 'labels', ...table, quality },
    labels,
    warnings: [...checkFrameCount(scan), ...warnings],
  };
}
