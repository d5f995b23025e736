<!-- For the slot of a sagittal section: AC and PC as rings to drag, which leave the anatomy in view. -->
<script setup lang="ts">
import type { Commissures } from '@shared/results/commissures';
import { add, subtract } from '@shared/geometry/vector';
import { computed, onBeforeUnmount } from 'vue';
import { trackDrag } from '../../controls/pointer-drag';
import { getEventPixel, useSliceGeometry } from '../../slice/slice-geometry';
import { scaleToSubject } from '../../state/subject';
import { COLOURS } from '../../theme/colours';
import type { CommissureEditor } from './commissure-editor';

const { editor } = defineProps<{ editor: CommissureEditor; adjustable: boolean }>();
const view = useSliceGeometry();

const NEAR_MM = 3;
const RING_MM = 2.5;
const MIN_RING_PX = 5;

const isEstimate = computed(() => editor.shown?.source === 'template');
const radius = computed(() => Math.max(MIN_RING_PX, scaleToSubject(RING_MM) / view.value.mmPerPx));
const marks = computed(() => {
  const { shown } = editor;
  if (!shown) return [];
  return (['ac', 'pc'] as const).map((name) => {
    const [x, y] = view.value.toScreen(shown[name]);
    return {
      name,
      x,
      y,
      near: Math.abs(view.value.depthMm(shown[name])) < scaleToSubject(NEAR_MM),
    };
  });
});

/** A point moves along the section, and keeps its distance from it. */
function drag(down: PointerEvent, name: keyof Commissures): void {
  const drawing = (down.target as SVGElement).ownerSVGElement!;
  const { toWorld } = view.value;
  const before = editor.shown!;
  const from = toWorld(getEventPixel(down, drawing));
  const pointsAt = (event: PointerEvent): Commissures => ({
    ...before,
    [name]: add(before[name], subtract(toWorld(getEventPixel(event, drawing)), from)),
  });
  trackDrag(down, {
    move: (event) => editor.preview(pointsAt(event)),
    end: (event, wasMoved) =>
      wasMoved ? editor.commit(pointsAt(event)) : editor.preview(undefined),
    cancel: () => editor.preview(undefined),
  });
}

onBeforeUnmount(() => editor.preview(undefined));
</script>

<template>
  <g v-for="{ name, x, y, near } in marks" :key="name" :opacity="near ? 1 : 0.4">
    <circle
      :data-testid="name"
      :class="{ adjustable }"
      :cx="x"
      :cy="y"
      :r="radius"
      fill="transparent"
      :stroke="COLOURS.orange"
      stroke-width="1.5"
      :stroke-dasharray="isEstimate ? '3 3' : undefined"
      :pointer-events="adjustable ? 'all' : 'none'"
      @pointerdown.left.exact.stop="drag($event, name)"
      @dblclick.stop
    />
    <text
      class="image-text"
      :x
      :y="y + radius"
      dy="1.1em"
      text-anchor="middle"
      pointer-events="none"
    >
      {{ name.toUpperCase() }}{{ isEstimate ? '?' : '' }}
    </text>
  </g>
</template>

<style scoped>
.adjustable {
  cursor: move;
}
</style>
