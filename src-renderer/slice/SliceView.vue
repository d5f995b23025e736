<!-- One section through a volume. Its slot is SVG in CSS pixels; all points are in world space. -->
<script setup lang="ts">
import { capitalise } from '@shared/capitalise';
import {
  transformPoint,
  transformVector,
  createIdentity,
  invertAffine,
} from '@shared/geometry/affine';
import type { Affine, Point } from '@shared/geometry/affine';
import type { Orientation } from '@shared/scans/series';
import { computed, provide, useTemplateRef } from 'vue';
import { useElementSize } from '../controls/element-size';
import ViewPane from '../controls/ViewPane.vue';
import { settings } from '../state/settings';
import { scaleToSubject } from '../state/subject';
import type { Voxels } from './voxels';
import { getGreyWindow, type GreyWindow } from './grey-window';
import type { Layer } from './layers';
import { sampleValue } from './sample-section';
import {
  SLICE_GEOMETRY,
  getEventPixel,
  isSameSection,
  getScreenAxes,
  createSliceGeometry,
} from './slice-geometry';
import type { ScreenAxes, SliceGeometry } from './slice-geometry';
import { createSliceInput, type SliceDrag } from './slice-input';
import { useSlicePainter, type Picture } from './slice-painter';
import SliceCrosshair from './SliceCrosshair.vue';
import SliceLabels from './SliceLabels.vue';
import SliceRulers from './SliceRulers.vue';
import type { PlacedVolume } from './sample-section';
import { getViewLink, type ViewLink } from './view-link';
import { probe, viewing } from './viewing';

const props = defineProps<{
  volume: Voxels;
  /** A named section of the frame, or any two unit directions in it. */
  orientation: Orientation | ScreenAxes;
  title?: string;
  subtitle?: string;
  /** A warning on the image itself, which stays in its pictures. */
  caption?: string;
  /** Rigid, from world to the frame in which the section is cut. */
  frame?: Affine;
  /** The frame's axes are the patient's right, front and top, so the letters follow it. */
  anatomical?: boolean;
  /** From the volume's own world to the world that linked views share. */
  transform?: Affine;
  layers?: readonly Layer[];
  link?: ViewLink;
  window?: GreyWindow;
  /** No letters, scale bar or crosshair: for a picture that is not a section of a patient. */
  bare?: boolean;
  /** For a frame whose origin has no anatomical meaning. */
  hidesPosition?: boolean;
  /** Left drags are emitted as `drag` and no longer move the crosshair. */
  drags?: boolean;
  /** Clicks are emitted as `pick` without moving the crosshair, so the other sections stay. */
  picks?: boolean;
}>();
const emit = defineEmits<{
  pick: [point: Point<'world'>, event: PointerEvent];
  drag: [drag: SliceDrag];
}>();

const surface = useTemplateRef('surface');
const pane = useTemplateRef('pane');
const size = useElementSize(surface);
const link = computed(() => props.link ?? getViewLink(props.volume));
const grey = computed(() => props.window ?? getGreyWindow(props.volume));
const frame = computed<Affine>(() => props.frame ?? createIdentity());

const axesInFrame = computed(() =>
  typeof props.orientation === 'string'
    ? getScreenAxes(props.orientation, settings.convention === 'radiological')
    : props.orientation,
);
const view = computed<SliceGeometry>((before) => {
  const worldFromFrame = invertAffine(frame.value);
  const right = transformVector(worldFromFrame, axesInFrame.value.right);
  const down = transformVector(worldFromFrame, axesInFrame.value.down);
  const now = createSliceGeometry({ right, down }, link.value, size);
  // A crosshair that moves within this section is no reason to resample it.
  return before && isSameSection(before, now) ? before : now;
});
provide(SLICE_GEOMETRY, view);

function getInterpolated({ volume, transform }: PlacedVolume): PlacedVolume | undefined {
  const interpolated = volume.getInterpolated?.();
  return interpolated && { volume: interpolated, transform };
}

const picture = computed<Picture>(() => ({
  base: { volume: props.volume, transform: props.transform },
  interpolated: getInterpolated(props),
  window: { ...grey.value },
  layers: (props.layers ?? []).map((layer) =>
    layer.kind === 'colour' || layer.kind === 'labels'
      ? layer
      : {
          ...layer,
          interpolated: getInterpolated(layer),
          window: { ...(layer.window ?? getGreyWindow(layer.volume)) },
        },
  ),
  view: view.value,
  slab: { thicknessMm: props.bare ? 0 : scaleToSubject(viewing.slabMm), mode: viewing.slabMode },
}));
const sharpen = useSlicePainter(useTemplateRef('canvas'), picture);

const input = createSliceInput({
  picture: () => ({ ...picture.value, window: grey.value }),
  link: () => link.value,
  claimsDrags: () => props.drags,
  claimsClicks: () => props.picks,
  pick: (point, event) => emit('pick', point, event),
  drag: (drag) => emit('drag', drag),
});

function hover(event: PointerEvent): void {
  const point = view.value.toWorld(getEventPixel(event, surface.value!));
  probe.value = {
    position: props.anatomical ? transformPoint(frame.value, point) : point,
    anatomical: !props.bare && props.volume.orientationKnown !== false,
    value: sampleValue(picture.value.base, point),
    hounsfield: props.volume.hounsfield ?? false,
    window: grey.value,
    overlays: picture.value.layers.flatMap((layer) =>
      'name' in layer && layer.name ? [{ name: layer.name, value: sampleValue(layer, point) }] : [],
    ),
  };
}

const warning = computed(() =>
  [props.volume.mirrored && 'MIRROR IMAGE: L and R exchanged', props.caption]
    .filter(Boolean)
    .join(' · '),
);

const heading = computed(() => {
  const name = typeof props.orientation === 'string' ? props.orientation : 'oblique';
  return props.title ?? capitalise(name);
});

defineExpose({ capture: () => pane.value!.capture() });
</script>

<template>
  <ViewPane
    ref="pane"
    :title="heading"
    :subtitle
    :before-capture="sharpen"
    tabindex="0"
    @keydown.self="input.key"
  >
    <div
      ref="surface"
      :class="['slice', `tool-${viewing.tool}`]"
      @pointerdown="input.press"
      @pointermove="hover"
      @pointerleave="probe = undefined"
      @wheel.prevent="input.wheel"
      @contextmenu.prevent
    >
      <canvas ref="canvas" />
      <svg v-if="size.width > 0" :width="size.width" :height="size.height">
        <SliceCrosshair v-if="!bare && viewing.showCrosshair" :point="link.crosshair" />
        <slot :view />
        <SliceRulers :link />
        <text
          v-if="warning"
          class="image-text caption"
          :x="size.width - 9"
          :y="size.height"
          dy="-2.9em"
          text-anchor="end"
        >
          {{ warning }}
        </text>
        <SliceLabels
          v-if="!bare"
          :axes="anatomical ? axesInFrame : view"
          :point="anatomical ? transformPoint(frame, link.crosshair) : link.crosshair"
          :known="volume.orientationKnown !== false"
          :hides-position
        />
      </svg>
    </div>
    <template #actions><slot name="actions" /></template>
  </ViewPane>
</template>

<style scoped>
.slice {
  position: absolute;
  inset: 0;
  overflow: hidden;
  cursor: crosshair;
  touch-action: none;
}
.caption {
  fill: var(--review);
  font-size: 0.88rem;
  font-weight: 600;
  pointer-events: none;
}
.tool-pan {
  cursor: grab;
}
.tool-zoom {
  cursor: zoom-in;
}
.tool-window {
  cursor: all-scroll;
}
canvas,
svg {
  position: absolute;
  top: 0;
  left: 0;
}
</style>
