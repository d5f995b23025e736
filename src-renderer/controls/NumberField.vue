<script setup lang="ts">
import { clamp } from '@shared/geometry/vector';
import { Minus, Plus } from '@lucide/vue';
import { computed, ref, useId } from 'vue';
import { countDecimals, formatDecimal, parseFieldNumber } from './number-text';

const {
  step = 1,
  min = -Infinity,
  max = Infinity,
  digits = undefined,
  unit = undefined,
} = defineProps<{
  label: string;
  unit?: string;
  step?: number;
  min?: number;
  max?: number;
  digits?: number;
  disabled?: boolean;
}>();
const value = defineModel<number>({ required: true });

const SHIFT_STEPS = 10;
const id = useId();
const typed = ref<string>();
const shown = computed(
  () => typed.value ?? formatDecimal(value.value, digits ?? countDecimals(step)),
);

function set(next: number | undefined): void {
  typed.value = undefined;
  if (next !== undefined) value.value = clamp(next, min, max);
}

function nudge(direction: number, { shiftKey }: MouseEvent | KeyboardEvent): void {
  const from = parseFieldNumber(typed.value ?? '', unit) ?? value.value;
  set(Number((from + direction * step * (shiftKey ? SHIFT_STEPS : 1)).toFixed(10)));
}

const commit = (): void => set(parseFieldNumber(typed.value ?? '', unit));
</script>

<template>
  <div class="field">
    <label class="name" :for="id">{{ label }}</label>
    <div :class="['box', { disabled }]">
      <button tabindex="-1" :aria-label="`Decrease ${label}`" :disabled @click="nudge(-1, $event)">
        <Minus />
      </button>
      <input
        :id
        class="numeric"
        role="spinbutton"
        inputmode="decimal"
        autocomplete="off"
        :aria-valuenow="value"
        :value="shown"
        :data-entered="typed === undefined || undefined"
        :disabled
        @input="typed = ($event.target as HTMLInputElement).value"
        @focus="($event.target as HTMLInputElement).select()"
        @blur="commit"
        @keydown.enter.prevent="commit"
        @keydown.esc="typed = undefined"
        @keydown.up.prevent="nudge(1, $event)"
        @keydown.down.prevent="nudge(-1, $event)"
      />
      <span class="unit">{{ unit }}</span>
      <button tabindex="-1" :aria-label="`Increase ${label}`" :disabled @click="nudge(1, $event)">
        <Plus />
      </button>
    </div>
  </div>
</template>

<style scoped>
.box {
  display: flex;
  flex: none;
  align-items: center;
  height: var(--control);
  overflow: hidden;
  border: 1px solid var(--line-strong);
  border-radius: var(--radius);
  background: var(--background);
}
.box:focus-within {
  border-color: var(--accent);
}
.disabled {
  opacity: 0.45;
}
input {
  width: 4rem;
  padding: 0;
  border: 0;
  outline: 0;
  background: none;
  text-align: right;
}
.unit {
  width: 2.3rem;
  padding-left: 0.2rem;
  color: var(--muted);
}
button {
  display: grid;
  place-items: center;
  width: 1.8rem;
  height: 100%;
  font-size: 0.85rem;
  color: var(--muted);
}
button:hover:enabled {
  background: var(--hover);
  color: var(--text);
}
</style>
