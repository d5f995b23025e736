<script setup lang="ts">
import { computed } from 'vue';
import NumberField from '../../controls/NumberField.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import { useStudy } from '../../state/workspace';
import { createGesture } from '../../review/measurements';

/** Pitch shows on the sagittal section, which the tab brings up on `choose`. */
const emit = defineEmits<{ choose: [] }>();

const MODES = [
  { value: 'keep', label: 'As scanned', hint: 'Leave the nod of the head as it was' },
  { value: 'principal', label: 'Long axis', hint: 'Level the head’s principal axes' },
  { value: 'acpc', label: 'AC-PC', hint: 'Level the line between the commissures' },
] as const;

const { review } = useStudy();
const mode = computed({
  get: () => review.pitchMode,
  set(chosen) {
    emit('choose');
    review.dispatch({ type: 'set-pitch-mode', mode: chosen });
  },
});

function setPitch(pitchDeg: number): void {
  review.dispatch({ type: 'set-pitch', pitchDeg, gesture: createGesture('pitch') });
  emit('choose');
}
</script>

<template>
  <PanelSection aria-label="Pitch">
    <NumberField
      label="Pitch"
      unit="°"
      title="Positive lifts the nose"
      :step="0.5"
      :min="-180"
      :max="180"
      :model-value="review.state.pitchDeg"
      @update:model-value="setPitch"
    />
    <SegmentedControl v-model="mode" label="Level by" :options="MODES" />
  </PanelSection>
</template>
