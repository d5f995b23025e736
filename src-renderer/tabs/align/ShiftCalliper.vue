<!-- For the slot of the shift's slice: the falx line, the traced midline, and a calliper to drag. -->
<script setup lang="ts">
import { moveCalliperEnd, type Calliper, type CalliperEnd } from '@shared/results/calliper';
import type { Vec3 } from '@shared/geometry/vector';
import { formatShift } from '@shared/results/midline-result';
import { computed, onBeforeUnmount } from 'vue';
import { trackDrag } from '../../controls/pointer-drag';
import { getEventPixel, useSliceGeometry, type Pixel } from '../../slice/slice-geometry';
import { scaleToSubject } from '../../state/subject';
import { COLOURS } from '../../theme/colours';
import type { ShiftEditor } from './shift-editor';

const { editor, placed } = defineProps<{
  /** A report's picture has nothing to edit, and its page prints the reading. */
  editor: Pick<ShiftEditor, 'traced'> & Partial<ShiftEditor>;
  placed: Calliper;
  adjustable: boolean;
}>();
const view = useSliceGeometry();

const NEAR_MM = 0.5;
/** The handles are offset to opposite sides, so that both are reachable at zero shift. */
const STALK_PX = 24;
const RING_PX = 6;
const TICK_PX = 7;

const isInSlice = (point: Vec3): boolean =>
  Math.abs(view.value.depthMm(point)) < scaleToSubject(NEAR_MM);
const formatPolylinePoints = (line: readonly Vec3[]): string =>
  line.map(view.value.toScreen).join(' ');

const ends = computed(() =>
  (['falx', 'septum'] as const).map((name, index) => {
    const [x, y] = view.value.toScreen(placed.calliper[index]);
    return { name, x, y, side: name === 'falx' ? 1 : -1 };
  }),
);
const label = computed(() => {
  const [falx, septum] = ends.value;
  const outwards = septum.x < falx.x ? -1 : 1;
  // The uncertainty is in the side panel. It would make this label too long for the view.
  const { reading } = editor;
  const text =
    reading &&
    formatShift({ ...reading, uncertaintyMm: undefined }) +
      (editor.reviewReasons?.length ? '?' : '');
  return { text, x: septum.x + 14 * outwards, y: septum.y, anchor: outwards < 0 ? 'end' : 'start' };
});

/** Dragging a handle in another slice moves the calliper to that slice. */
function drag(
  down: PointerEvent,
  { name, x, y }: { name: CalliperEnd; x: number; y: number },
): void {
  const drawing = (down.target as SVGElement).ownerSVGElement!;
  const { toWorld } = view.value;
  const before = placed;
  const from = getEventPixel(down, drawing);
  const movedTo = ([toX, toY]: Pixel): Calliper =>
    moveCalliperEnd(before, name, toWorld([x + toX - from[0], y + toY - from[1]]));
  trackDrag(down, {
    move: (event) => editor.preview?.(movedTo(getEventPixel(event, drawing))),
    end: (event, wasMoved) =>
      wasMoved
        ? editor.commit?.(movedTo(getEventPixel(event, drawing)))
        : editor.preview?.(undefined),
    cancel: () => editor.preview?.(undefined),
  });
}

onBeforeUnmount(() => editor.preview?.(undefined));
</script>

<template>
  <polyline
    v-if="editor.traced.length > 0 && isInSlice(editor.traced[0])"
    data-testid="traced"
    :points="formatPolylinePoints(editor.traced)"
    fill="none"
    :stroke="COLOURS.blue"
    stroke-width="2"
    stroke-dasharray="0.1 5"
    stroke-linecap="round"
    pointer-events="none"
  />
  <g :opacity="isInSlice(placed.calliper[1]) ? 1 : 0.35" pointer-events="none">
    <polyline
      :points="formatPolylinePoints(placed.falx)"
      :stroke="COLOURS.plane"
      stroke-width="1.25"
    />
    <g :stroke="COLOURS.red" stroke-width="1.5" fill="transparent">
      <polyline :points="formatPolylinePoints(placed.calliper)" stroke-width="2" />
      <template v-for="end in ends" :key="end.name">
        <path
          :d="`M${end.x},${end.y - end.side * TICK_PX} V${end.y + end.side * (STALK_PX - RING_PX)}`"
        />
        <circle
          :data-testid="`on-${end.name}`"
          :cx="end.x"
          :cy="end.y + end.side * STALK_PX"
          :r="RING_PX"
          cursor="move"
          :pointer-events="adjustable ? 'all' : 'none'"
          @pointerdown.left.exact.stop="drag($event, end)"
          @dblclick.stop
        />
      </template>
    </g>
    <text
      class="image-text numeric"
      :x="label.x"
      :y="label.y"
      dy="-0.5em"
      :text-anchor="label.anchor"
    >
      {{ label.text }}
    </text>
  </g>
</template>
