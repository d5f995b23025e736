import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Quality } from '@shared/diagnostics/quality';
import { composeAffines, createAffine } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { recentrePlane, getPlaneAngleDeg, type Plane } from '@shared/geometry/plane';
import { scale as scaleVector } from '@shared/geometry/vector';
import type { Shift } from '@shared/results/midline-result';
import { withScratch } from '../../kernels/scratch';
import { measureSubject, scaleWorld } from '../plane/subject-size';
import { isHounsfield } from '../volume/hounsfield';
import type { Image, Volume } from '../volume/volume';
import { extendToPlane, fitMidlinePlanes, toWorldPlane, type MidlinePlanes } from './falx-plane';
import { prepareMidlineInput, type MidlineInput } from './midline-input';
import {
  GOOD_TEMPLATE_FIT,
  MIN_TEMPLATE_FIT,
  assessShiftQuality,
  checkTrace,
  isFissurePlaneReliable,
  type MidlineMetrics,
} from './quality';
import { registerTemplateInPlane, type TemplateRegistration } from './register-template';
import { createShift, findMeasurementPoint, measureAttachmentOffsetMm } from './shift';
import { measureSkullDefectFraction } from './skull-defect';
import { sampleMidlineSlab } from './slab';
import { traceMidlineSurface, type MidlineSurface, type MidlineTrace } from './trace';
import { computeTraceMetrics } from './trace-metrics';

/** In CT, partial volumes of bone extend this many slices below the vertex, up to `MAX_RIM_MM`. */
const RIM_SLICES = 1.5;
const MAX_RIM_MM = 8;

/** The registration is accurate for a brain within this fraction of the typical size. */
const SIZE_TOLERANCE = 0.15;

export interface Midline {
  /** The fissure's plane if `isFissurePlane`, and otherwise the initial plane. */
  readonly plane: Plane;
  readonly isFissurePlane: boolean;
  /** Absent if no fissure could be traced. */
  readonly surface?: MidlineSurface;
  /** Absent if the verdict is `failed`. */
  readonly shift?: Shift;
  /** The verdict on the shift. */
  readonly quality: Quality;
  readonly metrics?: MidlineMetrics;
}

export const createFailedMidline = (plane: Plane, ...reasons: readonly Diagnostic[]): Midline => ({
  plane,
  isFissurePlane: false,
  quality: { verdict: 'failed', reasons },
});

type RegisteredHead = MidlineInput & TemplateRegistration;

function registerAtSize(head: MidlineInput, size: number): RegisteredHead {
  const hounsfield = isHounsfield(head.volume);
  const image = scaleWorld(head.image, 1 / size);
  const start = { ...head.start, point: scaleVector(head.start.point, 1 / size) };
  const volume = { ...scaleWorld(head.volume, 1 / size), hounsfield };
  return {
    ...registerTemplateInPlane(image, start, hounsfield),
    volume,
    image,
    start,
    scale: head.scale * size,
  };
}

/**
 * The head's width gives the brain's size only approximately. If the template fits poorly, the size
 * in the header is tried. If the fitted size is atypical, the registration is repeated at that size.
 */
function registerHead(head: MidlineInput, headerScale: number): RegisteredHead {
  const isAtypical = (size: number): boolean => Math.abs(size - 1) > SIZE_TOLERANCE;
  let first = registerAtSize(head, 1);
  if (first.fit < GOOD_TEMPLATE_FIT && isAtypical(headerScale)) {
    const byHeader = registerAtSize(head, headerScale);
    if (byHeader.fit > first.fit) first = byHeader;
  }
  if (!(first.fit >= MIN_TEMPLATE_FIT) || !isAtypical(first.size)) return first;
  const second = registerAtSize(first, first.size);
  return second.fit >= MIN_TEMPLATE_FIT ? second : first;
}

/** What is measured in the head's search world, and so does not depend on `MidlineInput.scale`. */
interface FissureAnalysis extends MidlinePlanes {
  /** Its `scale` is relative to the search world. */
  readonly registered: Pick<RegisteredHead, 'worldFromTemplate' | 'scale' | 'size'>;
  readonly trace: MidlineTrace;
  readonly point: ReturnType<typeof findMeasurementPoint>;
  readonly metrics: Omit<MidlineMetrics, 'shiftMm' | 'tiltDeg'>;
}

/** Undefined if the template does not fit the head. */
function analyseFissure(head: MidlineInput, headerScale: number): FissureAnalysis | undefined {
  const { volume, image, fit, worldFromTemplate, scale, size } = registerHead(
    { ...head, scale: 1 },
    headerScale,
  );
  if (!(fit >= MIN_TEMPLATE_FIT)) return undefined;
  const isCt = isHounsfield(volume);
  const rimMm = isCt ? Math.min(MAX_RIM_MM, RIM_SLICES * Math.max(...getSpacingMm(volume))) : 0;
  return withScratch((scratch) => {
    const slab = sampleMidlineSlab(scratch, volume, worldFromTemplate, isCt);
    const trace = traceMidlineSurface(scratch, slab);
    const { falx, fissure } = fitMidlinePlanes(scratch, trace, rimMm);
    const point = findMeasurementPoint(trace, falx);
    const metrics = {
      ...computeTraceMetrics(slab, trace, point),
      fit,
      septumErrorMm: trace.septum.errorMm,
      attachmentOffsetMm: measureAttachmentOffsetMm(trace, falx, point),
      septumAmbiguityMm: trace.septum.ambiguityMm,
      septumContrast: trace.septum.contrast,
      artefactFraction: trace.septum.artefactFraction,
      skullDefectFraction: isCt ? measureSkullDefectFraction(image, worldFromTemplate) : 0,
    };
    return { registered: { worldFromTemplate, scale, size }, trace, falx, fissure, point, metrics };
  });
}

const analysisCache = new WeakMap<Image, { key: string; analysis?: FissureAnalysis }>();

/** The last analysis of each head is cached, because the plane search and the shift both need it. */
function getFissureAnalysis(head: MidlineInput, headerScale: number): FissureAnalysis | undefined {
  // A plane that was scaled to the subject and back has rounding errors.
  const key = [...head.start.normal, ...head.start.point, headerScale].map(Math.fround).join();
  const cached = analysisCache.get(head.image);
  if (cached?.key === key) return cached.analysis;
  const analysis = analyseFissure(head, headerScale);
  analysisCache.set(head.image, { key, analysis });
  return analysis;
}

/**
 * `initialPlane` is in the scan's own world, as the result is. According to its header, `head` is
 * `headerScale` times an adult's size.
 */
export function traceMidline(
  head: MidlineInput,
  initialPlane: Plane,
  headerScale: number,
): Midline {
  const analysis = getFissureAnalysis(head, headerScale);
  if (!analysis) return createFailedMidline(initialPlane, createDiagnostic('midline.no-brain'));
  const { registered, trace, falx, fissure, point } = analysis;
  const scale = head.scale * registered.scale;
  const worldFromTemplate = composeAffines(
    createAffine<'world', 'world'>([scale, 0, 0], [0, scale, 0], [0, 0, scale]),
    registered.worldFromTemplate,
  );
  const surface = { worldFromTemplate, offsetsMm: extendToPlane(trace, fissure) };
  const fissurePlane = recentrePlane(toWorldPlane(worldFromTemplate, fissure), initialPlane.point);
  const shift = createShift(surface, falx, point, analysis.metrics);
  const metrics: MidlineMetrics = {
    ...analysis.metrics,
    shiftMm: shift.shiftMm / scale / registered.size,
    tiltDeg: getPlaneAngleDeg(fissurePlane, head.start),
  };
  const failure = checkTrace(metrics);
  if (failure) return { ...createFailedMidline(initialPlane, failure), metrics };
  const quality = assessShiftQuality(metrics);
  const isFissurePlane = isFissurePlaneReliable(metrics);
  return {
    plane: isFissurePlane ? fissurePlane : initialPlane,
    isFissurePlane,
    surface,
    shift: quality.verdict === 'failed' ? undefined : shift,
    quality,
    metrics,
  };
}

export interface MidlineSearchOptions {
  /** Traces from the head's mirror plane near `start`, so the result does not depend on `start`. */
  readonly refinesPlane?: boolean;
}

/** The midline of a head of any size, in one frame of a scan, from a plane within a few degrees of it. */
export function findMidline(
  volume: Volume,
  start: Plane,
  { refinesPlane = false }: MidlineSearchOptions = {},
): Midline {
  const { initialPlane, ...head } = prepareMidlineInput(volume, start, refinesPlane);
  return traceMidline(head, initialPlane, measureSubject(volume).scale / head.scale);
}
