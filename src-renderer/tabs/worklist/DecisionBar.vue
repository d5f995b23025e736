<script setup lang="ts">
import { MAX_NOTE_LENGTH } from '@shared/api/reviews';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import type { Correction } from './correction';

defineProps<{ correction: Correction; ready: boolean; hasBeenDisplayed: boolean }>();
const emit = defineEmits<{ decide: [decision: 'accepted' | 'rejected']; step: [by: number] }>();

function decide(decision: 'accepted' | 'rejected', { detail: clickCount }: MouseEvent): void {
  // The second click of a double click would decide the next study.
  if (clickCount <= 1) emit('decide', decision);
}
</script>

<template>
  <PanelSection>
    <textarea
      rows="1"
      aria-label="Note"
      placeholder="A note, saved with the decision"
      spellcheck="false"
      :maxlength="MAX_NOTE_LENGTH"
      :disabled="!ready"
      :value="correction.review?.note"
      @input="
        correction.dispatch({
          type: 'set-note',
          note: ($event.target as HTMLTextAreaElement).value,
        })
      "
      @keydown.esc.enter.prevent="($event.target as HTMLElement).blur()"
    />
    <div class="actions">
      <AppButton
        kind="primary"
        :disabled="!hasBeenDisplayed || !correction.hasPlane || correction.isMeasuring"
        @click="decide('accepted', $event)"
      >
        Accept <kbd>A</kbd>
      </AppButton>
      <AppButton :pressed="correction.active" :disabled="!ready" @click="correction.toggle">
        Correct <kbd>C</kbd>
      </AppButton>
      <AppButton :disabled="!ready" @click="decide('rejected', $event)">
        Reject <kbd>X</kbd>
      </AppButton>
      <AppButton @click="emit('step', 1)">Next <kbd>N</kbd></AppButton>
    </div>
  </PanelSection>
</template>

<style scoped>
textarea {
  resize: none;
}
.actions {
  --control: 2.3rem;
  display: grid;
  grid-template-columns: 1fr 1fr;
  gap: 0.5rem;
}
</style>
