<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { CircleAlert, CircleCheck, TriangleAlert, X } from '@lucide/vue';
import AppButton from '../controls/AppButton.vue';
import { dismissNotice, notices } from '../state/notices';
import { formatForWindow } from '../state/settings';

const ICONS = { done: CircleCheck, warning: TriangleAlert, error: CircleAlert };
const COLOURS = { done: 'var(--ok)', warning: 'var(--review)', error: 'var(--failed)' };

/** More would cover the scan. */
const MAX_VISIBLE_NOTICES = 2;

const isExpanded = ref(false);
const visibleNotices = computed(() =>
  notices.value.slice(isExpanded.value ? 0 : -MAX_VISIBLE_NOTICES),
);
watch(notices, (current, previous) => {
  if (current.length > previous.length) isExpanded.value = false;
});
</script>

<template>
  <div class="notices" aria-live="polite">
    <AppButton
      v-if="notices.length > MAX_VISIBLE_NOTICES"
      class="more"
      :pressed="isExpanded"
      @click="isExpanded = !isExpanded"
    >
      {{ notices.length - MAX_VISIBLE_NOTICES }} earlier
    </AppButton>
    <div v-for="notice in visibleNotices" :key="notice.key" class="notice row" data-testid="notice">
      <component :is="ICONS[notice.kind]" :style="{ color: COLOURS[notice.kind] }" />
      <p class="grow">{{ formatForWindow(...notice.diagnostics) }}</p>
      <AppButton kind="quiet" :icon="X" label="Dismiss" @click="dismissNotice(notice)" />
    </div>
  </div>
</template>

<style scoped>
.notices {
  position: fixed;
  bottom: 2.8rem;
  left: 1rem;
  z-index: 20;
  display: grid;
  gap: 0.5rem;
  max-width: 34rem;
}
.more {
  justify-self: start;
}

.notice p {
  max-height: 7em;
  overflow-y: auto;
}

.notice {
  gap: 0.6rem;
  padding: 0.4rem 0.4rem 0.4rem 0.9rem;
  border: 1px solid var(--line-strong);
  border-radius: 0.6rem;
  background: var(--raised);
  box-shadow: var(--shadow);
  overflow-wrap: anywhere;
}
</style>
