<!-- A button with a panel below it. It closes on Escape, or when the focus leaves it. -->
<script setup lang="ts">
import { ref, useTemplateRef, type Component } from 'vue';
import AppButton from '../controls/AppButton.vue';

defineProps<{ icon: Component; label: string; text?: string; closesOnClick?: boolean }>();

const open = ref(false);
const root = useTemplateRef('root');

function closeOnFocusOut({ relatedTarget }: FocusEvent): void {
  if (!root.value?.contains(relatedTarget as Node | null)) open.value = false;
}

function closeOnEscape(): void {
  open.value = false;
  root.value?.querySelector('button')?.focus();
}
</script>

<template>
  <div ref="root" class="popover" @focusout="closeOnFocusOut" @keydown.esc.prevent="closeOnEscape">
    <AppButton kind="quiet" :icon :label :aria-expanded="open" @click="open = !open">
      <template v-if="text" #default>{{ text }}</template>
    </AppButton>
    <div v-if="open" class="sheet" tabindex="-1" @click="open = !closesOnClick"><slot /></div>
  </div>
</template>

<style scoped>
.popover {
  position: relative;
  display: flex;
}
.sheet {
  position: absolute;
  top: calc(100% + 0.4rem);
  right: 0;
  z-index: 10;
  width: 23rem;
  padding: 0.4rem;
  border: 1px solid var(--line-strong);
  border-radius: 0.6rem;
  outline: 0;
  background: var(--panel);
  box-shadow: var(--shadow);
}
</style>
