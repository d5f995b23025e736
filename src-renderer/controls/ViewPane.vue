<!-- The frame of a view: its title, and the buttons that maximise it and save its picture. -->
<script setup lang="ts">
import { Camera, Maximize2, Minimize2 } from '@lucide/vue';
import { ref, useTemplateRef } from 'vue';
import { savePicture } from '../state/pictures';
import AppButton from './AppButton.vue';
import { capturePng } from './capture';

const props = defineProps<{
  title: string;
  subtitle?: string;
  /** Keeps the content clear of the title: for plots and tables. */
  padded?: boolean;
  /** Brings the content to full quality before its picture is taken. */
  beforeCapture?: () => void | Promise<void>;
}>();

const maximised = ref(false);
const content = useTemplateRef('content');
const name = (): string => [props.title, props.subtitle].filter(Boolean).join(', ');

async function capture(): Promise<Uint8Array<ArrayBuffer>> {
  await props.beforeCapture?.();
  return capturePng(content.value!);
}

defineExpose({ capture });
</script>

<template>
  <section
    :class="['view-pane', { maximised, padded }]"
    :aria-label="name()"
    @dblclick="maximised = !maximised"
    @keydown.enter.self.prevent="maximised = !maximised"
    @keydown.esc="maximised = false"
  >
    <div ref="content" class="content"><slot /></div>
    <header>
      <h2 class="truncate">
        {{ title }} <span v-if="subtitle">{{ subtitle }}</span>
      </h2>
      <div class="actions" @dblclick.stop>
        <slot name="actions" />
        <AppButton
          kind="quiet"
          :icon="Camera"
          label="Save this view as PNG"
          @click="savePicture(name(), capture)"
        />
        <AppButton
          kind="quiet"
          :icon="maximised ? Minimize2 : Maximize2"
          :label="maximised ? 'Restore (double-click)' : 'Maximise (double-click)'"
          @click="maximised = !maximised"
        />
      </div>
    </header>
  </section>
</template>

<style scoped>
.view-pane {
  position: relative;
  min-width: 0;
  min-height: 0;
  overflow: hidden;
  /* A change inside one view then never causes a layout or a repaint of the others. */
  contain: strict;
  border: 1px solid var(--line);
  background: var(--canvas);
  user-select: none;
}
.maximised {
  position: absolute;
  inset: 3px;
  z-index: 2;
  grid-area: auto !important;
}
.content {
  position: absolute;
  inset: 0;
}
.padded {
  background: var(--background);
}
.padded > .content {
  inset: 2.3rem 0.6rem 0.5rem;
}
header {
  position: absolute;
  inset: 0 0 auto;
  pointer-events: none;
}
h2 {
  padding: 0.4rem 0.6rem;
  font-size: 0.92rem;
  font-weight: 600;
  text-shadow:
    1px 1px 1px #000,
    1px -1px 1px #000,
    -1px 1px 1px #000,
    -1px -1px 1px #000;
}
h2 span {
  font-weight: 400;
  color: var(--muted);
}
.view-pane:has(.orientation-letters) h2 span {
  display: block;
  line-height: 1.1;
}
.actions {
  --control: 1.8rem;
  position: absolute;
  top: 0.2rem;
  right: 0.2rem;
  display: flex;
  border-radius: var(--radius);
  background: #000a;
  opacity: 0;
  pointer-events: auto;
}
.view-pane:is(:hover, :focus-visible, :has(:focus-visible)) .actions {
  opacity: 1;
}
</style>
