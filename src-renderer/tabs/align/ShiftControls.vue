<script setup lang="ts">
import { formatShift } from '@shared/results/midline-result';
import { LayoutGrid, RotateCcw, Ruler } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import { formatForWindow } from '../../state/settings';
import { useStudy } from '../../state/workspace';
import { COLOURS } from '../../theme/colours';
import type { ShiftEditor } from './shift-editor';

const { editor } = defineProps<{ editor: ShiftEditor }>();
const { review } = useStudy();

const source = computed(() => {
  const measured = review.state.measuredShift;
  if (!editor.isCorrected) return 'A measurement, not a diagnosis.';
  return `Corrected by hand${measured ? `, from ${formatShift(measured)}` : ''}.`;
});
</script>

<template>
  <PanelSection aria-label="Midline shift">
    <template v-if="editor.reading">
      <p class="reading" data-testid="shift">Midline shift {{ formatShift(editor.reading) }}</p>
      <p class="hint">{{ source }}</p>
    </template>
    <template v-else-if="editor.isMeasuring">
      <p class="reading" role="status">Measuring the midline shift…</p>
      <p class="hint">{{ source }}</p>
    </template>
    <p v-else-if="editor.reviewReasons.length > 0" class="reading">
      The shift could not be measured
    </p>
    <p v-for="(reason, index) in editor.reviewReasons" :key="index" class="hint warning">
      {{ formatForWindow(reason) }}
    </p>

    <div class="row">
      <AppButton v-if="editor.frame" class="grow" :icon="LayoutGrid" @click="editor.close">
        Back to all views
      </AppButton>
      <AppButton
        v-else
        class="grow"
        :icon="Ruler"
        :disabled="editor.isMeasuring"
        @click="editor.open"
      >
        {{ editor.reading ? 'Show the shift' : 'Measure the midline shift' }}
      </AppButton>
      <AppButton
        v-if="editor.frame"
        :icon="RotateCcw"
        label="Use the measured shift"
        :disabled="!editor.isCorrected"
        @click="review.dispatch({ type: 'correct-shift' })"
      />
    </div>
    <p v-if="editor.frame" class="hint">
      Drag either ring. The calliper stays square to the
      <span :style="{ color: COLOURS.plane }">falx line</span>. The dotted line is the
      <span :style="{ color: COLOURS.blue }">traced midline</span>.
    </p>
  </PanelSection>
</template>

<style scoped>
.reading {
  font-weight: 600;
}
.warning {
  color: var(--review);
}
</style>
