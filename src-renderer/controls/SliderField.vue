<script setup lang="ts">
import { countDecimals, formatDecimal } from './number-text';

const { step = 1 } = defineProps<{
  label: string;
  min: number;
  max: number;
  step?: number;
  unit?: string;
  /** Shown in place of the number. */
  text?: string;
  disabled?: boolean;
}>();
const value = defineModel<number>({ required: true });
/** `commit` comes once, on release: start slow work there. */
const emit = defineEmits<{ commit: [value: number] }>();
</script>

<template>
  <label :class="['slider', { disabled }]">
    <span class="name">{{ label }}</span>
    <span class="numeric" aria-hidden="true">
      {{ text ?? formatDecimal(value, countDecimals(step)) }}{{ unit && unit !== '°' ? ' ' : ''
      }}{{ unit }}
    </span>
    <input
      v-model.number="value"
      type="range"
      :aria-label="label"
      :min
      :max
      :step
      :disabled
      @change="emit('commit', ($event.target as HTMLInputElement).valueAsNumber)"
    />
  </label>
</template>

<style scoped>
.slider {
  display: grid;
  grid-template-columns: 1fr auto;
  gap: 0.2rem 0.6rem;
}
.name {
  color: var(--muted);
}
.disabled {
  opacity: 0.45;
}
input {
  grid-column: 1 / -1;
  width: 100%;
  margin: 0;
}
</style>
