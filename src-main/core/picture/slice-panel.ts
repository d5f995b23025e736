// One square slice in radiological convention, with its orientation marks.
import {
  createAffine,
  invertAffine,
  transformPoint,
  transformVector,
  type Affine,
  type Point,
  type Space,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { addScaled, clamp, cross, scale, type Vec3 } from '@shared/geometry/vector';
import { computeAutoWindow } from '@shared/scans/auto-window';
import { measureSubject } from '../plane/subject-size';
import { resampleSlices } from '../resample/resample-slices';
import { selectInterpolationMethod } from '../resample/select-method';
import { downsample } from '../volume/downsample';
import { isHounsfield } from '../volume/hounsfield';
import type { Image, Volume } from '../volume/volume';
import { createCanvas, type Canvas, type Colour, type PixelPoint } from './canvas';
import { drawPolyline } from './shapes';
import { drawText } from './text';

/** For an adult: the finest voxels that are worth drawing from. */
const MIN_SPACING_MM = 0.8;
const BRAIN_WINDOW_HU = [-10, 90] as const;
const MARK_COLOUR: Colour = [150, 205, 255];
const MIN_TEXT_SIZE_PX = 11;

/** The directions are in a frame whose axes point right, anterior and superior. */
const VIEWS = {
  axial: { rightwards: [-1, 0, 0], downwards: [0, -1, 0], marks: ['R', 'L', 'A'] },
  coronal: { rightwards: [-1, 0, 0], downwards: [0, 0, -1], marks: ['R', 'L', 'S'] },
  sagittal: { rightwards: [0, -1, 0], downwards: [0, 0, -1], marks: ['A', 'P', 'S'] },
} as const satisfies Record<
  string,
  { rightwards: Vec3; downwards: Vec3; marks: readonly string[] }
>;
export type SliceView = keyof typeof VIEWS;

/** A scan that is prepared for drawing. */
export interface PictureSource {
  readonly image: Image;
  /** Linear interpolation between thick slices would show steps, so those are guided. */
  readonly interpolation: 'guided' | 'linear';
  /** The values that are drawn black and white. */
  readonly greyWindow: readonly [black: number, white: number];
  /** The subject's size relative to an adult head. */
  readonly subjectScale: number;
  /** If true, the orientation marks get a question mark. */
  readonly areSidesUncertain: boolean;
}

export interface SliceOptions {
  readonly view: SliceView;
  /** Only its rotation is used. */
  readonly worldFromFrame: Affine<Space, 'world'>;
  readonly centre: Point<'world'>;
  /** The width of the panel, for an adult. */
  readonly fieldMm: number;
}

export interface SlicePanel {
  readonly canvas: Canvas;
  /** One voxel for each pixel. */
  readonly grid: Grid;
  readonly view: SliceView;
  readonly mmPerPixel: number;
  readonly areSidesUncertain: boolean;
}

/** Consecutive pictures of a volume share one copy, which the garbage collector may then free. */
const imageCache = new WeakMap<Volume, { spacingMm: number; image: WeakRef<Image> }>();

function getDownsampledImage(volume: Volume, spacingMm: number): Image {
  const cached = imageCache.get(volume);
  const image = (cached?.spacingMm === spacingMm ? cached.image.deref() : undefined) ?? {
    ...downsample(volume, spacingMm),
    hounsfield: isHounsfield(volume),
    isUncalibratedCt: volume.isUncalibratedCt,
  };
  imageCache.set(volume, { spacingMm, image: new WeakRef(image) });
  return image;
}

/** `mmPerPixel` is that of the most detailed panel, for an adult. */
export function createPictureSource(
  volume: Volume,
  mmPerPixel: number,
  areSidesUncertain = false,
): PictureSource {
  const subjectScale = measureSubject(volume).scale;
  const image = getDownsampledImage(volume, subjectScale * Math.max(mmPerPixel, MIN_SPACING_MM));
  const greyWindow = isHounsfield(volume) ? BRAIN_WINDOW_HU : (computeAutoWindow(image) ?? [0, 1]);
  const isGuided = selectInterpolationMethod(image, 'intensities') === 'guided';
  const interpolation = isGuided ? 'guided' : 'linear';
  return { image, interpolation, greyWindow, subjectScale, areSidesUncertain };
}

function createPanel(
  { subjectScale, areSidesUncertain }: PictureSource,
  { view, worldFromFrame, centre, fieldMm }: SliceOptions,
  sizePx: number,
): SlicePanel {
  const mmPerPixel = (subjectScale * fieldMm) / sizePx;
  const [across, down] = [VIEWS[view].rightwards, VIEWS[view].downwards].map((axis) =>
    scale(transformVector(worldFromFrame, axis), mmPerPixel),
  );
  const halfSize = (sizePx - 1) / 2;
  const corner = addScaled(addScaled(centre, across, -halfSize), down, -halfSize);
  const normal = scale(cross(across, down), 1 / mmPerPixel);
  const grid: Grid = {
    shape: [sizePx, sizePx, 1],
    affine: createAffine(across, down, normal, corner),
  };
  return { canvas: createCanvas(sizePx, sizePx), grid, view, mmPerPixel, areSidesUncertain };
}

function paintGreys({ data }: Canvas, values: Float32Array, black: number, white: number): void {
  for (let index = 0; index < values.length; index++) {
    const grey = 255 * clamp((values[index] - black) / (white - black), 0, 1);
    for (let channel = 0; channel < 3; channel++) data[3 * index + channel] = grey;
  }
}

/** One panel of `sizePx` × `sizePx` for each of `slices`. */
export function drawSlices(
  source: PictureSource,
  slices: readonly SliceOptions[],
  sizePx: number,
): SlicePanel[] {
  const { image, interpolation } = source;
  const [black, white] = source.greyWindow;
  const panels = slices.map((slice) => createPanel(source, slice, sizePx));
  const grids = panels.map(({ grid }) => grid);
  resampleSlices(image, grids, { interpolation, outside: black }).forEach((values, index) =>
    paintGreys(panels[index].canvas, values, black, white),
  );
  return panels;
}

/** The orthogonal projection of `point` onto the panel. */
export function projectToPanel({ grid }: SlicePanel, point: Point<'world'>): PixelPoint {
  const [x, y] = transformPoint(invertAffine(grid.affine), point);
  return [x + 0.5, y + 0.5];
}

const getTextSizePx = ({ width }: Canvas): number =>
  Math.max(MIN_TEXT_SIZE_PX, Math.round(width / 26));

/** Draws the letters of the patient's directions, and `title` in the top left corner. */
export function drawPanelMarks({ canvas, view, areSidesUncertain }: SlicePanel, title = ''): void {
  const sizePx = getTextSizePx(canvas);
  const style = { sizePx, colour: MARK_COLOUR, hasHalo: true };
  const margin = sizePx / 2;
  const middle = canvas.width / 2;
  const [left, right, top] = VIEWS[view].marks.map((mark) =>
    areSidesUncertain ? `${mark}?` : mark,
  );
  drawText(canvas, title, [margin, sizePx], style);
  drawText(canvas, top, [middle + margin, sizePx], style);
  drawText(canvas, left, [margin, middle], style);
  drawText(canvas, right, [canvas.width - margin, middle], { ...style, align: 'right' });
}

/** A bar whose length is the largest 1, 2 or 5 times a power of ten that fits a quarter of the panel. */
export function drawScaleBar({ canvas, mmPerPixel }: SlicePanel): void {
  const maxLengthMm = (canvas.width * mmPerPixel) / 4;
  const decade = 10 ** Math.floor(Math.log10(maxLengthMm));
  const lengthMm = decade * ([5, 2].find((factor) => factor * decade <= maxLengthMm) ?? 1);
  const sizePx = getTextSizePx(canvas);
  const x = sizePx / 2;
  const y = canvas.height - Math.round(sizePx / 2);
  drawPolyline(
    canvas,
    [
      [x, y],
      [x + lengthMm / mmPerPixel, y],
    ],
    { colour: MARK_COLOUR, widthPx: 2 },
  );
  drawText(canvas, `${Number(lengthMm.toPrecision(1))} mm`, [x, y - 0.8 * sizePx], {
    sizePx: 0.8 * sizePx,
    colour: MARK_COLOUR,
    hasHalo: true,
  });
}
