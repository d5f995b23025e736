import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { getSpacingMm } from '@shared/geometry/grid';
import type { Progress } from '@shared/progress';
import type { Completeness } from '@shared/schemas/listener';
import type { CohortScan } from '../../io/cohort/records';
import { isIncompleteSeriesWarning, isSingleSliceError } from '../../io/dicom/completeness';
import { getSeriesFileKey } from '../../io/network/object-identity';
import type { Scan } from '../../io/scans/scan';
import type { Batch } from '../batch/manifest/settings';
import {
  createCohortDescriptors,
  type CohortScanDescriptor,
} from '../discovery/cohort/cohort-descriptors';
import { rankReferenceCandidates } from '../discovery/select-reference';
import type { JobCache } from '../batch/job-cache';
import { classifyBodyPart, type BodyPartClassification } from './classify-body-part';

/** A routine stack is longer than this, from the skull base to the vertex or from side to side. */
const MIN_EXTENT_MM = 110;
/** Whole heads measure under 0.05%, and heads that lack 15 mm of brain over 1%. */
export const MAX_MISSING_BRAIN_FRACTION = 0.003;

type ClassifiedSeries = BodyPartClassification & {
  readonly scan: CohortScan;
  readonly extentMm?: number;
  readonly isIncomplete?: boolean;
};

export interface SeriesClassification {
  /** The scans that may show a head. Each has a `doubt` if its study must be reviewed. */
  readonly scans: readonly CohortScan[];
  /** The IDs of the recognised heads, the best reference first. */
  readonly headIds: readonly string[];
  readonly reviewReasons: readonly Diagnostic[];
  readonly events: readonly Diagnostic[];
}

const getMinExtentMm = ({ volume }: Scan): number =>
  Math.min(...getSpacingMm(volume).map((spacingMm, axis) => spacingMm * volume.shape[axis]));

async function classifyScan(
  descriptor: CohortScanDescriptor,
  cache: JobCache,
  progress: Progress,
): Promise<ClassifiedSeries> {
  const { item: scan, header } = descriptor;
  if (scan.companion) return { scan, bodyPart: 'other', cause: 'derived' };
  if (scan.series && !/^(CT|MR|PT|NM|OT)$/.test(header.modality ?? 'OT')) {
    return { scan, bodyPart: 'other', cause: 'modality' };
  }
  let loaded: Scan | undefined;
  try {
    loaded = await descriptor.read(progress);
    const classification = await classifyBodyPart(loaded, progress);
    // The scans come in the order of their rank, so the first head is the reference.
    if (classification.bodyPart === 'head') cache.retained ??= { id: scan.id, scan: loaded };
    return {
      scan,
      ...classification,
      extentMm: getMinExtentMm(loaded),
      isIncomplete: loaded.warnings.some(isIncompleteSeriesWarning),
    };
  } catch (error) {
    if (isSingleSliceError(error)) return { scan, bodyPart: 'other', cause: 'single-slice' };
    // An unreadable series may be a head. Processing it fails too, which shows it in the worklist.
    if (!loaded) return { scan, bodyPart: 'uncertain' };
    throw error;
  }
}

/** A scan's UID has a `+` between joined series, and `/n` after the nth volume of a series. */
const getSeriesKeys = ({ scan }: ClassifiedSeries): string[] =>
  (scan.series?.uid.split('+') ?? []).map((uid) => getSeriesFileKey(uid.split('/')[0]));

const countCutEnds = ({ coverage }: ClassifiedSeries): number =>
  coverage?.missingBrainFractions.filter((fraction) => fraction > MAX_MISSING_BRAIN_FRACTION)
    .length ?? 0;

/** A resumed series counts as complete only if its own images show that nothing can follow them. */
function checkTransfers(
  { series, missingObjects }: Completeness,
  all: readonly ClassifiedSeries[],
): Diagnostic[] {
  const seriesCount = Object.entries(series).filter(([key, state]) => {
    const scans = all.filter((entry) => getSeriesKeys(entry).includes(key));
    const isWholeHead = (entry: ClassifiedSeries): boolean =>
      !!entry.coverage?.endsOutsideHead && countCutEnds(entry) === 0 && !entry.isIncomplete;
    return state === 'interrupted' || scans.length === 0 || !scans.every(isWholeHead);
  }).length;
  const objectCount = missingObjects.length;
  return [
    seriesCount > 0 && createDiagnostic('listener.transfer-interrupted', { seriesCount }),
    objectCount > 0 && createDiagnostic('listener.objects-missing', { objectCount }),
  ].filter((reason) => reason !== false);
}

/** The reasons to review one series, among the other series of its study. */
function checkSeries(entry: ClassifiedSeries, study: readonly ClassifiedSeries[]): Diagnostic[] {
  const heads = study.filter(({ bodyPart }) => bodyPart === 'head');
  const longHeads = heads.filter(({ extentMm = 0 }) => extentMm >= MIN_EXTENT_MM);
  // A slab that is cut at both ends is deliberate if another series covers the whole head.
  const isSlab = countCutEnds(entry) === 2 && longHeads.some((head) => countCutEnds(head) === 0);
  const [before, after] = entry.coverage?.missingBrainFractions ?? [0, 0];
  const missingPercent = Math.max(1, Math.round(100 * (before + after)));
  return [
    !!entry.isIncomplete && createDiagnostic('listener.series-incomplete'),
    heads.length === 0 && createDiagnostic('listener.no-head-recognised'),
    countCutEnds(entry) > 0 &&
      !isSlab &&
      createDiagnostic('listener.brain-cut-off', { missingPercent }),
    heads.length > 0 &&
      longHeads.length === 0 &&
      createDiagnostic('listener.stack-too-short', { minExtentMm: MIN_EXTENT_MM }),
  ].filter((reason) => reason !== false);
}

/** Excludes the series that show no head, and finds the reasons to hold the others for review. */
export async function classifySeries(
  batch: Batch,
  scans: readonly CohortScan[],
  completeness: Completeness,
  cache: JobCache,
  progress: Progress,
): Promise<SeriesClassification> {
  const all: ClassifiedSeries[] = [];
  const ignoredEvents = new Map<ClassifiedSeries, Diagnostic>();
  const descriptors = await createCohortDescriptors(batch, { scans, removedScans: [] });
  for (const descriptor of rankReferenceCandidates(descriptors)) {
    const entry = await classifyScan(descriptor as CohortScanDescriptor, cache, progress);
    all.push(entry);
    if (entry.bodyPart !== 'other') continue;
    // The first slices of an interrupted head may show only air or the neck.
    const isInterrupted = getSeriesKeys(entry).some((key) => completeness.series[key]);
    if (isInterrupted && (entry.cause === 'no-anatomy' || entry.cause === 'no-skull')) continue;
    const parameters = { seriesNumber: descriptor.series, cause: entry.cause };
    ignoredEvents.set(entry, createDiagnostic('listener.series-ignored', parameters));
  }

  const included = all.filter((entry) => !ignoredEvents.has(entry));
  const transferReasons = checkTransfers(completeness, all);
  const reasonsByScan = included.map((entry) => {
    const study = included.filter((other) => other.scan.study?.id === entry.scan.study?.id);
    return [...transferReasons, ...checkSeries(entry, study)];
  });
  return {
    scans: included.map(({ scan }, index) => ({
      ...scan,
      doubt: reasonsByScan[index].length > 0 ? reasonsByScan[index] : undefined,
    })),
    headIds: included.filter(({ bodyPart }) => bodyPart === 'head').map(({ scan }) => scan.id),
    reviewReasons: deduplicateDiagnostics([...transferReasons, ...reasonsByScan.flat()]),
    events: [...ignoredEvents.values()],
  };
}
