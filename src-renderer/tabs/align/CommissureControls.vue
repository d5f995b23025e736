<script setup lang="ts">
import { COMMISSURE_SOURCE_LABELS } from '@shared/results/commissures';
import { distance } from '@shared/geometry/vector';
import { Download, FolderOpen, RotateCcw, ZoomIn } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SwitchField from '../../controls/SwitchField.vue';
import { formatLength } from '../../state/subject';
import { useStudy } from '../../state/workspace';
import { formatForWindow } from '../../state/settings';
import type { CommissureEditor } from './commissure-editor';

const { editor } = defineProps<{ editor: CommissureEditor }>();
const { review } = useStudy();

const status = computed(() => {
  const { shown } = editor;
  if (!shown) return editor.failureText;
  const distanceText = `${formatLength(distance(shown.ac, shown.pc), 1)} mm apart`;
  const instructionText = shown.whyNotFound
    ? formatForWindow(shown.whyNotFound)
    : 'Drag either on the sagittal view.';
  return `AC and PC are ${COMMISSURE_SOURCE_LABELS[shown.source]}, ${distanceText}. ${instructionText}`;
});

const isOrigin = computed({
  get: () => review.state.origin !== undefined,
  set: (on) =>
    editor.shown &&
    review.dispatch({ type: 'set-commissures', commissures: editor.shown, isOrigin: on }),
});
</script>

<template>
  <PanelSection aria-label="Commissures">
    <p v-if="status" class="hint" data-testid="commissures">{{ status }}</p>
    <div class="row">
      <AppButton class="grow" :icon="ZoomIn" :disabled="!editor.shown" @click="editor.zoom">
        AC and PC
      </AppButton>
      <AppButton
        :icon="RotateCcw"
        label="Find the commissures again"
        :disabled="editor.shown?.source !== 'manual'"
        @click="editor.findAgain"
      />
      <AppButton :icon="FolderOpen" label="Read 3D Slicer markups" @click="editor.read" />
      <AppButton
        :icon="Download"
        label="Save as 3D Slicer markups"
        :disabled="!editor.shown"
        @click="editor.save"
      />
    </div>
    <SwitchField v-if="editor.shown" v-model="isOrigin" label="Export with the origin at AC" />
    <p v-if="isOrigin" class="hint">DICOM exports keep the scanner’s origin.</p>
  </PanelSection>
</template>
