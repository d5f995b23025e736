import { getSpacingMm } from '@shared/geometry/grid';
import { onBeforeUnmount, watch, type Ref } from 'vue';
import { getGreyWindow, type GreyWindow } from './grey-window';
import { paintColours, paintComparison, paintGrey, paintLabels, type Layer } from './layers';
import { createRaster, sampleSection, sampleSlab, countSlabSections } from './sample-section';
import type { PlacedVolume, Raster, Slab } from './sample-section';
import type { SliceGeometry } from './slice-geometry';

// Sections are resampled on the CPU into a small canvas that the compositor enlarges. That takes
// a few milliseconds, where a software WebGL takes tens, and it needs no WebGL at all.

export interface Picture {
  readonly base: PlacedVolume;
  /** Replaces `base` once the view is still. */
  readonly interpolated?: PlacedVolume;
  readonly window: GreyWindow;
  readonly layers: readonly Layer[];
  readonly view: SliceGeometry;
  readonly slab: Omit<Slab, 'maxSections'>;
}

/** The sampling budget of one view, which trades sharpness against time. */
interface RenderQuality {
  readonly samples: number;
  readonly samplesPerVoxel: number;
  readonly slabSections: number;
}

const DRAFT_QUALITY: RenderQuality = { samples: 80_000, samplesPerVoxel: 1, slabSections: 4 };
const FULL_QUALITY: RenderQuality = { samples: 3_000_000, samplesPerVoxel: 4, slabSections: 32 };
/** A view that has not changed for this long is drawn again, sharply. */
const IDLE_DELAY_MS = 180;

function chooseRaster({ base, view, layers }: Picture, slab: Slab, quality: RenderQuality): Raster {
  const voxelPx = Math.min(...getSpacingMm(base.volume)) / view.mmPerPx;
  // The edges of labels are one sample wide, and would blur if the samples were enlarged.
  const hasEdges = quality === FULL_QUALITY && layers.some(({ kind }) => kind === 'labels');
  // A draft shares its budget among the layers, so that they do not lower the frame rate.
  const volumeCount = quality === DRAFT_QUALITY ? 1 + layers.length : 1;
  const requiredSamples =
    view.width * view.height * volumeCount * countSlabSections(slab, base.volume);
  const budgetStepPx = Math.sqrt(requiredSamples / quality.samples);
  const stepPx = Math.max(
    1 / devicePixelRatio,
    hasEdges ? 1 : voxelPx / quality.samplesPerVoxel,
    budgetStepPx,
  );
  return createRaster(view, Math.min(stepPx, Math.max(budgetStepPx, 3)));
}

function paint(canvas: HTMLCanvasElement, picture: Picture, quality: RenderQuality): void {
  const { base, view, window } = picture;
  const slab = { ...picture.slab, maxSections: quality.slabSections };
  const raster = chooseRaster(picture, slab, quality);
  const image = new ImageData(raster.columns, raster.rows);
  paintGrey(
    image.data,
    sampleSlab((quality === FULL_QUALITY && picture.interpolated) || base, view, raster, slab),
    window,
  );
  for (const layer of picture.layers) {
    if (layer.kind === 'labels') {
      paintLabels(image.data, sampleSection(layer, view, raster), layer, raster);
    } else if (layer.kind === 'colour') {
      const through = layer.followsSlab ? slab : { ...slab, thicknessMm: 0 };
      paintColours(image.data, sampleSlab(layer, view, raster, through), layer);
    } else {
      const second = new Uint8ClampedArray(image.data.length);
      const grey = layer.window ?? getGreyWindow(layer.volume);
      const source = (quality === FULL_QUALITY && layer.interpolated) || layer;
      paintGrey(second, sampleSlab(source, view, raster, slab), grey);
      paintComparison(image.data, second, layer, raster);
    }
  }
  if (canvas.width !== image.width) canvas.width = image.width;
  if (canvas.height !== image.height) canvas.height = image.height;
  canvas.style.width = `${raster.columns * raster.stepPx}px`;
  canvas.style.height = `${raster.rows * raster.stepPx}px`;
  canvas.getContext('2d', { alpha: false, willReadFrequently: true })?.putImageData(image, 0, 0);
}

/** Keeps a canvas showing `picture`. The function it returns draws it sharply at once. */
export function useSlicePainter(
  canvas: Readonly<Ref<HTMLCanvasElement | null>>,
  picture: Readonly<Ref<Picture>>,
): () => void {
  let frame = 0;
  let idleTimer = 0;
  let lastChangeMs = -Infinity;

  function stop(): void {
    cancelAnimationFrame(frame);
    clearTimeout(idleTimer);
  }

  function draw(quality: RenderQuality): void {
    stop();
    if (!canvas.value || picture.value.view.width === 0) return;
    paint(canvas.value, picture.value, quality);
    canvas.value.dataset.quality = quality === FULL_QUALITY ? 'sharp' : 'draft';
    if (quality === DRAFT_QUALITY)
      idleTimer = window.setTimeout(() => draw(FULL_QUALITY), IDLE_DELAY_MS);
  }

  function requestDraw(): void {
    const moving = performance.now() - lastChangeMs < 2 * IDLE_DELAY_MS;
    lastChangeMs = performance.now();
    stop();
    frame = requestAnimationFrame(() => draw(moving ? DRAFT_QUALITY : FULL_QUALITY));
  }

  watch(picture, requestDraw, { immediate: true });
  onBeforeUnmount(stop);
  return () => draw(FULL_QUALITY);
}
