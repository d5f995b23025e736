<script setup lang="ts">
import { MAX_NOTE_LENGTH } from '@shared/api/reviews';
import { Check, Send, X } from '@lucide/vue';
import { showSendDialog, getSendRefusalReason } from '../../archive/archive-state';
import PanelSection from '../../controls/PanelSection.vue';
import AppButton from '../../controls/AppButton.vue';
import { useStudy, reopenStudy } from '../../state/workspace';
import type { Decision } from '../../review/review-machine';
import { dismissByCode } from '../../state/notices';

const DECISIONS = [
  { value: 'accepted', icon: Check, verb: 'Accept', done: 'Accepted', key: 'A' },
  { value: 'rejected', icon: X, verb: 'Reject', done: 'Rejected', key: 'X' },
] as const;
const SAVING = {
  untouched: '',
  saving: 'Saving…',
  saved: 'Saved',
  failed: 'Not saved',
  conflict: 'Not saved',
};

const study = useStudy();
const { review } = study;

function toggleDecision(decision: Decision, { detail: clickCount }: MouseEvent): void {
  // The second click of a double click would withdraw the decision.
  if (clickCount > 1) return;
  review.decide(review.state.decision === decision ? 'undecided' : decision);
}

function loadStoredReview(): void {
  dismissByCode('window.review-conflict');
  reopenStudy();
}
</script>

<template>
  <PanelSection title="Review">
    <template #actions>
      <span :class="['hint', review.saving]" data-testid="saving">{{ SAVING[review.saving] }}</span>
    </template>
    <template v-if="review.saving === 'conflict'">
      <p class="hint failed" role="alert">Another window has changed this review.</p>
      <div class="row">
        <AppButton class="grow" @click="loadStoredReview">Load that one</AppButton>
        <AppButton class="grow" @click="review.overwrite">Keep mine</AppButton>
      </div>
    </template>
    <textarea
      aria-label="Note"
      placeholder="Add a note"
      rows="2"
      spellcheck="false"
      :maxlength="MAX_NOTE_LENGTH"
      :value="review.state.note"
      @input="
        review.dispatch({ type: 'set-note', note: ($event.target as HTMLTextAreaElement).value })
      "
      @keydown.esc="($event.target as HTMLElement).blur()"
    />
    <div class="row">
      <AppButton
        v-for="{ value, icon, verb, done, key } in DECISIONS"
        :key="value"
        :class="['grow decision', value]"
        :data-testid="verb.toLowerCase()"
        :icon
        :label="review.state.decision === value ? 'Click to withdraw' : `${verb} (${key})`"
        :pressed="review.state.decision === value"
        :disabled="value === 'accepted' && review.isMeasuring"
        @click="toggleDecision(value, $event)"
      >
        {{ review.state.decision === value ? done : verb }}
      </AppButton>
      <AppButton
        class="send"
        data-testid="send"
        :icon="Send"
        :label="getSendRefusalReason(study) ?? 'Send to an archive'"
        :disabled="getSendRefusalReason(study) !== undefined"
        @click="showSendDialog(study)"
      >
        Send
      </AppButton>
    </div>
  </PanelSection>
</template>

<style scoped>
textarea {
  resize: none;
}
.failed {
  color: var(--failed);
}
.row {
  --control: 2.3rem;
  gap: 0.3rem;
}
.row .send {
  padding: 0 0.45rem;
}
.accepted {
  --tone: var(--ok);
}
.rejected {
  --tone: var(--failed);
}
.decision[aria-pressed='false'] :deep(.lucide) {
  color: var(--tone);
}
.row .decision[aria-pressed='true']:enabled {
  border-color: transparent;
  background: var(--tone);
  color: var(--background);
  font-weight: 600;
}
</style>
