<script setup lang="ts">
const { type = 'text' } = defineProps<{
  label: string;
  placeholder?: string;
  type?: 'text' | 'date';
  /** Shows dots in place of what is typed. */
  masked?: boolean;
}>();
const text = defineModel<string>({ required: true });
</script>

<template>
  <label>
    <span class="hint">{{ label }}</span>
    <input
      v-model="text"
      :type="masked ? 'password' : type"
      :placeholder="masked && type === 'date' ? 'YYYY-MM-DD' : placeholder"
      autocomplete="off"
      spellcheck="false"
    />
  </label>
</template>

<style scoped>
label {
  display: grid;
  gap: 0.2rem;
  min-width: 0;
}
input {
  width: 100%;
  min-width: 0;
  height: var(--control);
  padding: 0 0.5rem;
  border: 1px solid var(--line-strong);
  border-radius: var(--radius);
  background: var(--background);
}
</style>
