<!-- Open for as long as it is mounted. The native element traps the focus and gives it back. -->
<script setup lang="ts">
import { X } from '@lucide/vue';
import { onBeforeUnmount, onMounted, useTemplateRef } from 'vue';
import AppButton from './AppButton.vue';

const { width = '32rem' } = defineProps<{ title: string; width?: string }>();
const emit = defineEmits<{ close: [] }>();

const dialog = useTemplateRef('dialog');
onMounted(() => dialog.value?.showModal());
onBeforeUnmount(() => dialog.value?.close());
</script>

<template>
  <dialog ref="dialog" :style="{ width }" :aria-label="title" @cancel.prevent="emit('close')">
    <div class="body"><slot /></div>
    <footer v-if="$slots.footer" class="row"><slot name="footer" /></footer>
    <!-- Last in the tab order, so that the focus starts on the content. -->
    <header class="row">
      <h2 class="grow">{{ title }}</h2>
      <AppButton kind="quiet" :icon="X" label="Close" @click="emit('close')" />
    </header>
  </dialog>
</template>

<style scoped>
dialog[open] {
  display: flex;
  flex-direction: column;
  max-height: 90vh;
  padding: 0;
  border: 1px solid var(--line-strong);
  border-radius: 0.7rem;
  background: var(--panel);
  box-shadow: var(--shadow);
  color: inherit;
}
dialog::backdrop {
  background: #000a;
}
header {
  order: -1;
  padding: 0.7rem 0.7rem 0.7rem 1.2rem;
  border-bottom: 1px solid var(--line);
}
h2 {
  font-size: 1.15rem;
  font-weight: 600;
}
.body {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 0.7rem;
  padding: 1.1rem 1.2rem;
  overflow-y: auto;
}
footer {
  justify-content: flex-end;
  padding: 0.8rem 1.2rem;
  border-top: 1px solid var(--line);
}
</style>
