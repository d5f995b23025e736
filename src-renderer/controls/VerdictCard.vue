<script setup lang="ts">
import type { Quality } from '@shared/diagnostics/quality';
import { CircleCheck, CircleX, TriangleAlert } from '@lucide/vue';
import { formatForWindow } from '../state/settings';

defineProps<{
  quality: Quality;
  title?: string;
  /**
   * The title for the verdict `ok`. It names the result, so that it is not read as "the scan is
   * normal".
   */
  success?: string;
}>();

const VERDICT_STYLES = {
  ok: { icon: CircleCheck, title: 'Looks right' },
  review: { icon: TriangleAlert, title: 'Needs review' },
  failed: { icon: CircleX, title: 'Failed' },
};
</script>

<template>
  <div
    :class="['verdict', quality.verdict]"
    role="status"
    data-testid="verdict"
    :data-verdict="quality.verdict"
  >
    <h2 class="row">
      <component :is="VERDICT_STYLES[quality.verdict].icon" aria-hidden="true" />
      {{
        title ??
        (quality.verdict === 'ok' ? success : undefined) ??
        VERDICT_STYLES[quality.verdict].title
      }}
    </h2>
    <slot />
    <p v-for="(reason, index) in quality.reasons" :key="index" class="reason">
      {{ formatForWindow(reason) }}
    </p>
  </div>
</template>

<style scoped>
.verdict {
  display: grid;
  gap: 0.35rem;
  padding: 0.7rem 0.8rem;
  border: 1px solid color-mix(in srgb, var(--tone) 30%, transparent);
  border-radius: var(--radius);
  background: color-mix(in srgb, var(--tone) 8%, transparent);
  overflow-wrap: anywhere;
}
.ok {
  --tone: var(--ok);
}
.review {
  --tone: var(--review);
}
.failed {
  --tone: var(--failed);
}
h2 {
  font-size: 1.15rem;
  font-weight: 600;
  color: var(--tone);
}
.reason {
  font-size: 0.92rem;
  color: #bcc5d2;
}
</style>
