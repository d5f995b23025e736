<!-- A 3D view in vtk.js. Drag turns it, Shift or the middle button pans, the wheel zooms. -->
<script setup lang="ts">
import { transformPoint } from '@shared/geometry/affine';
import { add, dot, subtract } from '@shared/geometry/vector';
import { MonitorOff, Scan } from '@lucide/vue';
import { computed, useTemplateRef } from 'vue';
import AppButton from '../controls/AppButton.vue';
import { useElementSize } from '../controls/element-size';
import { trackDrag } from '../controls/pointer-drag';
import StateMessage from '../controls/StateMessage.vue';
import ViewPane from '../controls/ViewPane.vue';
import EdgeLetters from '../slice/EdgeLetters.vue';
import { getOrbitAxes, createOrbit, panOrbit, rotateOrbit, zoomOrbit, type Orbit } from './orbit';
import type { SceneItem } from './scene-item';
import { useScenePainter, type SceneAccess } from './scene-painter';
import type { Bounds, CameraView } from './stage';

const props = withDefaults(
  defineProps<{
    items?: readonly SceneItem[];
    title?: string;
    subtitle?: string;
    orbit?: Orbit;
    /** The bounds to frame. The default is the bounds of the first items. */
    bounds?: Bounds;
    /** No letters: for a scene whose axes are not a patient's right, front and top. */
    bare?: boolean;
    orientationKnown?: boolean;
    /** The maximum pixel counts for software rendering, during and after camera movement. */
    movingPixels?: number;
    sharpPixels?: number;
  }>(),
  {
    items: () => [],
    title: '3D',
    orientationKnown: true,
    movingPixels: 90_000,
    sharpPixels: 1_200_000,
  },
);
/** `ready` comes again, with a new renderer, after a lost WebGL context is restarted. */
const emit = defineEmits<{ ready: [access: SceneAccess] }>();

const DEG_PER_PX = 0.45;
const ZOOM_WHEEL_PX = 700;
const KEY_TURN_DEG = 10;
const WEBGL_ERRORS = {
  missing: {
    title: '3D needs WebGL 2',
    detail: 'Turn on hardware acceleration or update the graphics driver. Slices work without it.',
  },
  lost: {
    title: 'The graphics card was reset',
    detail: 'The 3D view lost its WebGL context. Your work is not affected.',
  },
};

const surface = useTemplateRef('surface');
const pane = useTemplateRef('pane');
const size = useElementSize(surface);
const ownOrbit = createOrbit();
const orbit = computed(() => props.orbit ?? ownOrbit);
const home = { ...orbit.value };
const axes = computed(() => getOrbitAxes(orbit.value));
const solids = computed(() => props.items.filter((item) => item.kind !== 'label'));

function computeCameraView(initialBounds: Bounds | undefined): CameraView | undefined {
  const bounds = props.bounds ?? initialBounds;
  if (!bounds || size.width === 0) return undefined;
  const heightMm = (2 * bounds.radiusMm * Math.max(1, size.height / size.width)) / orbit.value.zoom;
  const focus = add(bounds.centre, orbit.value.panMm);
  return { ...axes.value, focus, heightMm, widthPx: size.width, heightPx: size.height };
}

const {
  webglError,
  bounds: initialBounds,
  ...painter
} = useScenePainter(surface, {
  items: () => solids.value,
  getCameraView: computeCameraView,
  getMaxPixels: (moving) => (moving ? props.movingPixels : props.sharpPixels),
  isVisible: () => size.width > 0,
  ready: (access) => emit('ready', access),
});

const labels = computed(() => {
  const view = computeCameraView(initialBounds.value);
  return props.items.flatMap((item) => {
    if (item.kind !== 'label' || !view) return [];
    const offset = subtract(
      item.transform ? transformPoint(item.transform, item.point) : item.point,
      view.focus,
    );
    const [x, y] = [axes.value.right, axes.value.down].map(
      (axis) => (dot(offset, axis) * size.height) / view.heightMm,
    );
    return { ...item, x: size.width / 2 + x, y: size.height / 2 + y };
  });
});

function press(down: PointerEvent): void {
  const mmPerPx = (computeCameraView(initialBounds.value)?.heightMm ?? 0) / size.height;
  trackDrag(down, {
    move(_, dx, dy) {
      if (down.button === 2) zoomOrbit(orbit.value, Math.exp((-3 * dy) / ZOOM_WHEEL_PX));
      else if (down.button === 1 || down.shiftKey)
        panOrbit(orbit.value, dx * mmPerPx, dy * mmPerPx);
      else rotateOrbit(orbit.value, dx * DEG_PER_PX, dy * DEG_PER_PX);
    },
  });
}

function reset(): void {
  Object.assign(orbit.value, home);
  painter.refit();
}

defineExpose({ capture: () => pane.value!.capture() });
</script>

<template>
  <ViewPane
    ref="pane"
    :title
    :subtitle
    :before-capture="painter.drawSharply"
    tabindex="0"
    @keydown.self.left.prevent="rotateOrbit(orbit, -KEY_TURN_DEG, 0)"
    @keydown.self.right.prevent="rotateOrbit(orbit, KEY_TURN_DEG, 0)"
    @keydown.self.up.prevent="rotateOrbit(orbit, 0, -KEY_TURN_DEG)"
    @keydown.self.down.prevent="rotateOrbit(orbit, 0, KEY_TURN_DEG)"
  >
    <div
      ref="surface"
      class="scene"
      @pointerdown="press"
      @wheel.prevent="zoomOrbit(orbit, Math.exp(-$event.deltaY / ZOOM_WHEEL_PX))"
      @contextmenu.prevent
    />
    <StateMessage
      v-if="webglError"
      class="render-error"
      :icon="MonitorOff"
      v-bind="WEBGL_ERRORS[webglError]"
    >
      <AppButton @click="painter.restart">Try again</AppButton>
    </StateMessage>
    <template v-else>
      <svg :width="size.width" :height="size.height">
        <text
          v-for="({ text, x, y, colour }, index) in labels"
          :key="index"
          class="image-text"
          :x
          :y
          :style="{ fill: colour }"
          dy="0.35em"
          text-anchor="middle"
        >
          {{ text }}
        </text>
        <EdgeLetters v-if="!bare" :axes :size :known="orientationKnown" />
      </svg>
      <div class="over"><slot /></div>
    </template>
    <template #actions>
      <slot name="actions" />
      <AppButton kind="quiet" :icon="Scan" label="Reset this view" @click="reset" />
    </template>
  </ViewPane>
</template>

<style scoped>
.scene,
.render-error,
.over,
.content > svg {
  position: absolute;
  inset: 0;
}
.scene {
  cursor: grab;
  touch-action: none;
}
.render-error {
  background: var(--canvas);
}
.over,
.content > svg {
  pointer-events: none;
}
.over :deep(:is(button, input, select)) {
  pointer-events: auto;
}
</style>
