<!-- A placeholder for content that is empty, loading or failed. -->
<script setup lang="ts">
import { CircleAlert } from '@lucide/vue';
import type { Component } from 'vue';
import ProgressBar from './ProgressBar.vue';

const { kind = 'empty' } = defineProps<{
  kind?: 'empty' | 'busy' | 'error';
  title: string;
  detail?: string;
  icon?: Component;
  fraction?: number;
}>();
</script>

<template>
  <div :class="['state', kind]" :role="kind === 'error' ? 'alert' : 'status'">
    <span v-if="icon || kind === 'error'" class="badge">
      <component :is="icon ?? CircleAlert" aria-hidden="true" />
    </span>
    <h2>{{ title }}</h2>
    <ProgressBar v-if="kind === 'busy'" :label="title" :fraction="fraction ?? 0" />
    <p v-if="detail">{{ detail }}</p>
    <div v-if="$slots.default" class="row actions"><slot /></div>
  </div>
</template>

<style scoped>
.state {
  display: flex;
  flex-direction: column;
  align-items: center;
  justify-content: center;
  gap: 0.6rem;
  height: 100%;
  padding: 1.2rem;
  text-align: center;
}
.view-grid > .state:only-child {
  grid-area: 1 / 1 / -1 / -1;
}
.badge {
  display: grid;
  padding: 0.7rem;
  border-radius: 50%;
  background: var(--raised);
  font-size: 1.4rem;
  color: var(--accent);
}
.error .badge {
  color: var(--failed);
}
h2 {
  font-size: 1.15rem;
  font-weight: 600;
}
.busy h2 {
  font-size: 1rem;
  font-weight: 500;
}
p {
  max-width: 32rem;
  overflow-wrap: anywhere;
  color: var(--muted);
}
.actions {
  flex-wrap: wrap;
  justify-content: center;
  margin-top: 0.4rem;
}
</style>
