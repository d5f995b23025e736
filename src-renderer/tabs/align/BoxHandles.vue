<!-- For the slot of a section along the world's axes: the box, with its sides and corners to drag. -->
<script setup lang="ts">
import type { WorldBox } from '@shared/geometry/box';
import type { Vec3 } from '@shared/geometry/vector';
import { subtract } from '@shared/geometry/vector';
import { computed, onBeforeUnmount } from 'vue';
import { trackDrag } from '../../controls/pointer-drag';
import { getEventPixel, useSliceGeometry } from '../../slice/slice-geometry';
import { COLOURS } from '../../theme/colours';
import type { BoxEditor } from './box-editor';
import { getWorldAxis, createBoxFromCorners, withFacesMoved, type Face } from './box-edits';

const { editor } = defineProps<{ editor: BoxEditor; adjustable: boolean }>();
const view = useSliceGeometry();

const SIDES = ['low', 'high'] as const;

const outline = computed(() => {
  const { shown } = editor;
  if (!shown) return undefined;
  const { right, down, toScreen, depthMm } = view.value;
  const ends = { low: toScreen(shown.low), high: toScreen(shown.high) };
  const [xs, ys] = [right, down].map((direction, onScreen) =>
    SIDES.map((side) => ({
      face: [getWorldAxis(direction), side] as Face,
      px: ends[side][onScreen],
    })),
  );
  const corners = xs.flatMap((x) => ys.map((y) => ({ faces: [x.face, y.face], x: x.px, y: y.px })));
  const sides = [
    ...xs.map(({ face, px }) => ({ face, cursor: 'ew', d: `M${px} ${ys[0].px}V${ys[1].px}` })),
    ...ys.map(({ face, px }) => ({ face, cursor: 'ns', d: `M${xs[0].px} ${px}H${xs[1].px}` })),
  ];
  return { corners, sides, isCut: depthMm(shown.low) * depthMm(shown.high) <= 0 };
});

function drag(down: PointerEvent, boxBetween: (from: Vec3, to: Vec3) => WorldBox): void {
  const drawing = (down.target as SVGElement).ownerSVGElement!;
  const { toWorld } = view.value;
  const from = toWorld(getEventPixel(down, drawing));
  const boxAt = (event: PointerEvent): WorldBox =>
    boxBetween(from, toWorld(getEventPixel(event, drawing)));
  trackDrag(down, {
    move: (event) => editor.preview(boxAt(event)),
    end: (event, wasMoved) => wasMoved && void editor.commit(boxAt(event)),
    cancel: () => editor.preview(undefined),
  });
}

function adjust(down: PointerEvent, faces: readonly Face[]): void {
  const box = editor.shown!;
  drag(down, (from, to) => withFacesMoved(box, faces, subtract(to, from)));
}

const draw = (down: PointerEvent): void =>
  drag(down, (from, to) => createBoxFromCorners(from, to, view.value.normal));

onBeforeUnmount(() => editor.preview(undefined));
</script>

<template>
  <g v-if="outline" :opacity="outline.isCut ? 1 : 0.4">
    <path
      data-testid="box"
      :d="outline.sides.map(({ d }) => d).join('')"
      fill="none"
      :stroke="COLOURS.purple"
      stroke-width="1.5"
      :stroke-dasharray="outline.isCut ? undefined : '4 4'"
      pointer-events="none"
    />
    <g v-if="adjustable" data-screen-only @dblclick.stop>
      <path
        v-for="({ face, cursor, d }, index) in outline.sides"
        :key="index"
        class="side"
        :d
        :stroke="COLOURS.purple"
        :style="{ cursor: `${cursor}-resize` }"
        @pointerdown.left.exact.stop="adjust($event, [face])"
      />
      <circle
        v-for="({ faces, x, y }, index) in outline.corners"
        :key="index"
        class="corner"
        data-testid="box-corner"
        :cx="x"
        :cy="y"
        :fill="COLOURS.purple"
        @pointerdown.left.exact.stop="adjust($event, faces)"
      />
    </g>
  </g>
  <rect
    v-if="editor.drawing && adjustable"
    data-screen-only
    :width="view.width"
    :height="view.height"
    fill="transparent"
    @pointerdown.left.exact.stop="draw"
  />
</template>

<style scoped>
.side {
  stroke-width: 0.7rem;
  stroke-opacity: 0;
}
.side:hover {
  stroke-opacity: 0.2;
}
.corner {
  r: 0.28rem;
  stroke: transparent;
  stroke-width: 0.6rem;
  cursor: move;
}
</style>
