<!-- Opens whatever is dropped on the window, unless a tab has taken the drop for itself. -->
<script setup lang="ts">
import { ref } from 'vue';
import { openDropped } from './open-commands';

const hovering = ref(false);

function over(event: DragEvent): void {
  const files = event.dataTransfer?.types.includes('Files') ?? false;
  hovering.value = files && !event.defaultPrevented;
  if (files) event.preventDefault();
}

function drop(event: DragEvent): void {
  if (event.defaultPrevented || !event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  void openDropped(event);
}
</script>

<template>
  <div
    @dragover="over"
    @dragleave="hovering = hovering && $event.relatedTarget !== null"
    @drop.capture="hovering = false"
    @drop="drop"
  >
    <slot />
    <div v-if="hovering" class="drop-overlay">Drop to open</div>
  </div>
</template>

<style scoped>
.drop-overlay {
  position: fixed;
  inset: 0.6rem;
  z-index: 30;
  display: grid;
  place-items: center;
  border: 2px dashed var(--accent);
  border-radius: 0.9rem;
  background: #0b0d11d9;
  font-size: 1.6rem;
  font-weight: 600;
  pointer-events: none;
}
</style>
