<script setup lang="ts">
import { MousePointerClick, Redo2, RotateCcw, Undo2, WandSparkles } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import { formatShortcutKey } from '../../shell/key-text';
import { formatLength } from '../../state/subject';
import { useStudy } from '../../state/workspace';
import { MIN_POINT_COUNT, type MidlinePoints } from './midline-points';
import type { PlaneEditor } from './plane-editor';
import PlaneFields from './PlaneFields.vue';
import SymmetryMeter from './SymmetryMeter.vue';

const props = defineProps<{ editor: PlaneEditor; midline: MidlinePoints }>();

const { review } = useStudy();

const guidance = computed(() => {
  const { points, fit } = props.midline;
  const missing = MIN_POINT_COUNT - points.length;
  if (!fit) return `Click ${missing} ${points.length > 0 ? 'more ' : ''}on the midline, far apart.`;
  if (!fit.determined) return 'These lie in a line. Add one on another slice.';
  if (missing === 0) return 'Add more points, or press Esc to finish.';
  return `${points.length} points, within ${formatLength(fit.worstMm)} mm. Esc to finish.`;
});
</script>

<template>
  <PanelSection title="Plane">
    <template #actions>
      <AppButton
        kind="quiet"
        :icon="Undo2"
        :label="`Undo (${formatShortcutKey('Ctrl+Z')})`"
        :disabled="!review.canUndo"
        @click="review.undo"
      />
      <AppButton
        kind="quiet"
        :icon="Redo2"
        :label="`Redo (${formatShortcutKey('Ctrl+Shift+Z')})`"
        :disabled="!review.canRedo"
        @click="review.redo"
      />
      <AppButton
        kind="quiet"
        :icon="RotateCcw"
        label="Reset to the automatic plane (Shift+R)"
        :disabled="!editor.canReset"
        @click="editor.reset"
      />
    </template>
    <SymmetryMeter :editor />
    <PlaneFields :plane="editor.panelPlane" @commit="editor.commit" />
    <div class="row">
      <AppButton
        class="grow"
        :icon="MousePointerClick"
        label="Click three or more points on the midline (P)"
        :pressed="midline.active"
        @click="midline.toggle"
      >
        Points
      </AppButton>
      <AppButton
        class="refine"
        :icon="WandSparkles"
        label="Find the most symmetric plane near this one (R)"
        :disabled="editor.refining.busy"
        @click="editor.refine"
      >
        Refine from here
      </AppButton>
    </div>
    <p v-if="midline.active" class="hint instruction" role="status">{{ guidance }}</p>
    <p v-else class="hint">Drag the line to shift it, a knob to turn it.</p>
    <slot />
  </PanelSection>
</template>

<style scoped>
.refine {
  flex: 1.6;
}
.instruction {
  color: var(--accent);
}
</style>
