<script setup lang="ts">
import { computed } from 'vue';
import { formatCompact, formatDecimal } from '../controls/number-text';
import ProgressBar from '../controls/ProgressBar.vue';
import { getAxisLetter } from '../slice/letters';
import { probe } from '../slice/viewing';
import { formatLength } from '../state/subject';
import { runningTasks } from '../state/tasks';

const task = computed(() => [...runningTasks][0]);

const position = computed(() =>
  probe.value?.position
    .map((mm, axis) =>
      probe.value?.anatomical
        ? `${getAxisLetter(axis, mm)} ${formatLength(Math.abs(mm))}`
        : formatLength(mm),
    )
    .join('   '),
);
</script>

<template>
  <footer class="status-bar row">
    <template v-if="task">
      <ProgressBar :label="task.step" :fraction="task.fraction" />
      <span class="truncate" role="status">{{ task.step }}…</span>
      <button data-testid="cancel" @click="task.cancel()">Cancel</button>
    </template>
    <span v-else>For research only. Not a medical device.</span>
    <span class="grow" />
    <div v-if="probe" class="probe row numeric">
      <span data-testid="position">{{ position }} mm</span>
      <span class="value" data-testid="value">
        {{ probe.hounsfield ? `${formatDecimal(probe.value, 0)} HU` : formatCompact(probe.value) }}
      </span>
      <span
        v-for="({ name, value }, index) in probe.overlays"
        :key="index"
        data-testid="overlay-value"
      >
        {{ name }}: <span class="value">{{ formatCompact(value) }}</span>
      </span>
      <span data-testid="window">
        W {{ formatCompact(probe.window.width) }} · L {{ formatCompact(probe.window.level) }}
      </span>
    </div>
  </footer>
</template>

<style scoped>
.status-bar {
  gap: 0.7rem;
  height: 1.9rem;
  padding: 0 0.9rem;
  border-top: 1px solid var(--line);
  background: var(--panel);
  font-size: 0.88rem;
  color: var(--muted);
  contain: strict;
}
button {
  color: var(--accent);
}
.probe {
  gap: 1.6rem;
  white-space: nowrap;
}
.probe > :first-child {
  white-space: pre;
}
.value {
  min-width: 4.5rem;
  color: var(--text);
  text-align: right;
}
</style>
