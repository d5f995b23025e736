<script setup lang="ts">
import type { SentStudy } from '@shared/api/archive';
import { hasCode } from '@shared/diagnostics/diagnostic';
import { CircleAlert, CircleCheck } from '@lucide/vue';
import { computed } from 'vue';
import { formatForWindow } from '../state/settings';
import { formatCountWithNoun } from './archive-state';

const { sent, node } = defineProps<{
  sent: SentStudy;
  node: string;
  maskMessage: (text: string) => string;
}>();

const isComplete = computed(() => sent.failed.length + sent.unwritten.length === 0);
const title = computed(() => {
  if (!isComplete.value) return `Not everything reached ${node}`;
  return sent.sent > 0
    ? `${node} has all ${sent.series} series`
    : `${node} had all of this already`;
});
</script>

<template>
  <div class="sent" :role="isComplete ? 'status' : 'alert'" data-testid="sent">
    <h3 :class="['row', isComplete ? 'ok' : 'failed']">
      <component :is="isComplete ? CircleCheck : CircleAlert" aria-hidden="true" />{{ title }}
    </h3>
    <p>
      {{ formatCountWithNoun(sent.sent, 'object') }} stored.
      <template v-if="sent.alreadyHeld"
        >{{ sent.alreadyHeld }} there already, and not sent again.</template
      >
    </p>
    <p v-for="({ reason, count }, index) in sent.failed" :key="index" class="failed">
      {{ formatCountWithNoun(count, 'object') }} not stored.
      {{ maskMessage(formatForWindow(reason)) }}
    </p>
    <p v-if="sent.failed.length > 0">Once the cause is fixed, send again to complete the series.</p>
    <p v-for="(reason, index) in sent.unwritten" :key="index" class="failed">
      Left out: {{ maskMessage(formatForWindow(reason)) }}
    </p>
    <p
      v-for="(warning, index) in sent.warnings"
      :key="index"
      :class="hasCode(warning, 'archive.earlier-result') ? 'warning' : 'hint'"
    >
      {{ maskMessage(formatForWindow(warning)) }}
    </p>
  </div>
</template>

<style scoped>
.sent {
  display: grid;
  gap: 0.3rem;
  padding: 0.8rem 0.9rem;
  border-radius: var(--radius);
  background: var(--raised);
  overflow-wrap: anywhere;
}
h3 {
  font-size: 1rem;
  font-weight: 600;
}
.ok {
  color: var(--ok);
}
.warning {
  color: var(--review);
}
.failed {
  color: var(--failed);
}
</style>
