// Measures the subject's size. All lengths in the methods are specified for an adult.
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  transformPoint,
  createAffine,
  getColumn,
  invertAffine,
  type Point,
} from '@shared/geometry/affine';
import { getGridCentre, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { scale as scaleVector, vec3 } from '@shared/geometry/vector';
import { type SubjectSize } from '@shared/results/subject-size';
import { median } from '../statistics';
import { cropVolume, expandBox } from '../volume/boxes';
import { isHounsfield } from '../volume/hounsfield';
import { computeMoments } from '../volume/moments';
import type { Mask, Volume } from '../volume/volume';
import { measureCranialCap } from './cranial-cap';
import { removeNeck, segmentBody, type SegmentedBody } from './head';

/** Adults' stripped brains measure from 125 mm, and their heads up to 210 mm when steeply tilted. */
const ADULT_WIDTHS_MM = [118, 235];
/** The search's lengths suit a head this wide. Any other subject is scaled first. */
const ADULT_HEAD_WIDTHS_MM = [150, 195];
/** A slab may pass near the vertex or through the face, so it has a wider range. */
const ADULT_SLAB_WIDTHS_MM = [85, 235];
/** A slab is thinner than this fraction of its middle diameter; a whole head or brain is not. */
const SLAB_FLATNESS = 0.55;
/** The width to which any other subject is scaled. */
const STANDARD_WIDTH_MM = 168;
/** The first pass scales the longest side of the field of view to this length. */
const NOMINAL_FIELD_MM = 256;
/** The measurement is repeated if the assumed scale was wrong by more than this factor. */
const MAX_SCALE_ERROR = 1.6;
/** A narrower object has too few voxels to show anatomy at any scale. */
const MIN_WIDTH_VOXELS = 10;
/** A rescaled scan is cropped to this radius, so that an empty field of view costs no memory. */
const CROP_RADIUS_MM = 200;

interface SizeEstimate extends SubjectSize {
  readonly centre: Point<'world'>;
}

export interface Subject extends SizeEstimate {
  /**
   * The scale of the plane search. Except for slabs, it depends only on the voxels and not on the
   * header's voxel size, so scaling the header does not change the plane.
   */
  readonly searchScale: number;
}

/** The same voxels, with world coordinates multiplied by `factor`. */
export function scaleWorld<G extends Grid & Pick<Volume, 'regionOfInterest'>>(
  grid: G,
  factor: number,
): G {
  if (factor === 1) return grid;
  const [x, y, z, origin] = [0, 1, 2, 3].map((i) => scaleVector(getColumn(grid.affine, i), factor));
  const region = grid.regionOfInterest && {
    regionOfInterest: scaleWorld(grid.regionOfInterest, factor),
  };
  return { ...grid, affine: createAffine(x, y, z, origin), ...region };
}

/**
 * The scan scaled so that its subject has an adult's size. An adult's scan is returned unchanged.
 */
export function scaleToAdultSize(
  volume: Volume,
  { scale, centre }: SizeEstimate = measureSubject(volume),
): Volume {
  if (scale === 1) return volume;
  const middle = transformPoint(invertAffine(volume.affine), centre);
  const voxel = vec3((axis) => Math.round(middle[axis]));
  const box = expandBox(volume, { first: voxel, last: voxel }, CROP_RADIUS_MM * scale);
  const coversVolume = volume.shape.every(
    (size, axis) => box.last[axis] - box.first[axis] + 1 === size,
  );
  const cropped = coversVolume ? volume : cropVolume(volume, box);
  return { ...scaleWorld(cropped, 1 / scale), hounsfield: isHounsfield(volume) };
}

/** Measures `scaledVolume`, which is the scan scaled by 1 / `assumedScale`. */
function estimateSize(
  scaledVolume: Volume,
  assumedScale: number,
): SizeEstimate & { isSlab: boolean; body: SegmentedBody } {
  const body = segmentBody(scaledVolume);
  const { widthMm: scaledWidthMm, centre } = measureCranialCap(body.solid);
  const [, middle, smallest] = computeMoments(body.solid).variancesMm2;
  const widthMm = assumedScale * scaledWidthMm;
  const isSlab = Math.sqrt(smallest / middle) < SLAB_FLATNESS;
  const scale = widthMm / STANDARD_WIDTH_MM;
  return { widthMm, scale, centre: scaleVector(centre, assumedScale), isSlab, body };
}

const getInitialScale = (volume: Volume): number =>
  Math.max(...getSpacingMm(volume).map((mm, axis) => mm * volume.shape[axis])) / NOMINAL_FIELD_MM;

const isWithin = (widthMm: number, [minMm, maxMm]: readonly number[]): boolean =>
  widthMm >= minMm && widthMm <= maxMm;

/** The subject, and the body that the first pass segmented. */
function measureSubjectAndBody(volume: Volume): [Subject, SegmentedBody] {
  const assumedScale = getInitialScale(volume);
  const isTooSmall = ({ widthMm }: SizeEstimate): boolean =>
    !(widthMm >= MIN_WIDTH_VOXELS * median(getSpacingMm(volume)));
  const first = estimateSize(scaleWorld(volume, 1 / assumedScale), assumedScale);
  const needsSecondPass =
    Math.max(first.scale / assumedScale, assumedScale / first.scale) > MAX_SCALE_ERROR;
  const estimate =
    !isTooSmall(first) && needsSecondPass
      ? estimateSize(scaleToAdultSize(volume, first), first.scale)
      : first;
  if (isTooSmall(estimate)) {
    return [{ widthMm: 0, scale: 1, searchScale: 1, centre: getGridCentre(volume) }, first.body];
  }
  const { widthMm, scale, centre, isSlab } = estimate;
  const isAdult = isWithin(widthMm, isSlab ? ADULT_SLAB_WIDTHS_MM : ADULT_WIDTHS_MM);
  const wholeHeadScale = isWithin(widthMm / assumedScale, ADULT_HEAD_WIDTHS_MM)
    ? assumedScale
    : scale;
  const searchScale = isSlab && isAdult ? 1 : wholeHeadScale;
  return [{ widthMm, scale: isAdult ? 1 : scale, searchScale, centre }, first.body];
}

export interface SearchInput {
  /** The scan scaled by 1 / `scale`. */
  readonly scaledVolume: Volume;
  readonly scale: number;
  readonly body: SegmentedBody;
}

// These are keyed by the volume's identity, so a volume's voxels must not change once it is measured.
const measurementCache = new WeakMap<Volume, [Subject, SegmentedBody]>();
const searchInputCache = new WeakMap<Volume, SearchInput>();

const getMeasurement = (volume: Volume): [Subject, SegmentedBody] =>
  measurementCache.getOrInsertComputed(volume, measureSubjectAndBody);

/** The size of the scanned subject. The result is cached for each volume. */
export const measureSubject = (volume: Volume): Subject => getMeasurement(volume)[0];

/** Reuses the segmentation by which the subject was measured, if the scale is the same. */
function createSearchInput(volume: Volume, threshold?: number): SearchInput {
  const [subject, firstBody] = getMeasurement(volume);
  const scale = subject.searchScale;
  const isInitialScale = scale === getInitialScale(volume);
  const scaledVolume = isInitialScale
    ? scaleWorld(volume, 1 / scale)
    : scaleToAdultSize(volume, { ...subject, scale });
  const body =
    isInitialScale && threshold === undefined ? firstBody : segmentBody(scaledVolume, threshold);
  return { scaledVolume, scale, body };
}

/** The input of the plane search and the midline trace. Without `threshold`, it is cached for each volume. */
export const prepareSearchInput = (volume: Volume, threshold?: number): SearchInput =>
  threshold === undefined
    ? searchInputCache.getOrInsertComputed(volume, () => createSearchInput(volume))
    : createSearchInput(volume, threshold);

/**
 * The solid head in the scan's own world, from the segmentation that the plane search uses. The neck
 * is cut off at `heightMm` below the vertex, as specified for an adult.
 */
export function extractHeadMask(volume: Volume, heightMm: number): Mask {
  const { body, scale } = prepareSearchInput(volume);
  const searchHeightMm = (heightMm * measureSubject(volume).scale) / scale;
  return scaleWorld(removeNeck(body.solid, searchHeightMm), scale);
}

/** A diagnostic if the subject's size rules out the adult template. */
export function checkTemplateSize(volume: Volume): Diagnostic | undefined {
  const { widthMm, scale } = measureSubject(volume);
  if (scale === 1) return undefined;
  return createDiagnostic('plane.template-size-mismatch', { widthMm, scale });
}

/** The keys of positions. A length is recognised by the suffix `Mm`. */
const POSITION_KEYS = new Set(['point', 'points', 'centroid', 'rayEnds', 'at']);

/** Converts a result from the scaled volume to the scan's coordinates. */
export function scaleResultToSubject<Result>(
  result: Result,
  { scale }: Pick<SubjectSize, 'scale'>,
): Result {
  const convert = (value: unknown, factor: number): unknown => {
    if (typeof value === 'number') return value * factor;
    if (Array.isArray(value)) return value.map((item) => convert(item, factor));
    if (typeof value !== 'object' || value === null) return value;
    const converted: Record<string, unknown> = { ...value };
    for (const key in converted) {
      const isLength = POSITION_KEYS.has(key) || key.endsWith('Mm');
      converted[key] = convert(converted[key], isLength ? scale : 1);
    }
    return converted;
  };
  return scale === 1 ? result : (convert(result, 1) as Result);
}
