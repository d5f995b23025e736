<!-- For a tab's toolbar: the mouse tool, the grey window, the slab and the view's reset. -->
<script setup lang="ts">
import { Contrast, Crosshair, Hand, Ruler, Scan, ZoomIn } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../controls/AppButton.vue';
import SegmentedControl from '../controls/SegmentedControl.vue';
import SelectField from '../controls/SelectField.vue';
import { useShortcuts } from '../state/shortcuts';
import { scaleToSubject } from '../state/subject';
import type { Voxels } from './voxels';
import { CT_WINDOWS, getDefaultWindow, getFullWindow, getGreyWindow } from './grey-window';
import type { GreyWindow } from './grey-window';
import { getViewFit, getViewLink, type ViewLink } from './view-link';
import { viewing } from './viewing';

const props = defineProps<{ volume: Voxels; link?: ViewLink }>();

const TOOLS = (
  [
    { value: 'crosshair', label: 'Crosshair', icon: Crosshair, key: 'C' },
    { value: 'window', label: 'Window and level', icon: Contrast, key: 'W' },
    { value: 'pan', label: 'Pan', icon: Hand, key: 'H' },
    { value: 'zoom', label: 'Zoom', icon: ZoomIn, key: 'Z' },
    { value: 'ruler', label: 'Ruler', icon: Ruler, key: 'L' },
  ] as const
).map((tool) => ({ ...tool, hint: `${tool.label} (${tool.key})` }));
const SLABS = [
  { slabMm: 0, slabMode: 'mean' } as const,
  ...(['mean', 'max', 'min'] as const).flatMap((slabMode) =>
    [3, 5, 10, 20, 40].map((slabMm) => ({ slabMm, slabMode })),
  ),
];
const CUSTOM = 'Custom';

const grey = computed(() => getGreyWindow(props.volume));
const presets = computed<Record<string, GreyWindow>>(() => ({
  ...(props.volume.hounsfield ? CT_WINDOWS : {}),
  Auto: (props.volume.hounsfield ? getFullWindow : getDefaultWindow)(props.volume),
}));
const names = computed(() => Object.keys(presets.value));
const isShown = ({ level, width }: GreyWindow): boolean =>
  level === grey.value.level && width === grey.value.width;
const preset = computed({
  get: () => names.value.find((name) => isShown(presets.value[name])) ?? CUSTOM,
  set: (name) => Object.assign(grey.value, presets.value[name]),
});
const presetChoices = computed(() =>
  [...names.value, CUSTOM].map((name) => ({
    value: name,
    label: name === 'Auto' ? 'Auto W/L' : name,
    disabled: name === CUSTOM,
  })),
);

const slabChoices = computed(() =>
  SLABS.map(({ slabMm, slabMode }, value) => ({
    value,
    label: slabMm > 0 ? `${scaleToSubject(slabMm)} mm ${slabMode}` : 'No slab',
  })),
);
const slab = computed({
  get: () =>
    SLABS.findIndex(
      ({ slabMm, slabMode }) => slabMm === viewing.slabMm && slabMode === viewing.slabMode,
    ),
  set: (index) => Object.assign(viewing, SLABS[index]),
});

function nextPreset(): void {
  preset.value = names.value[(names.value.indexOf(preset.value) + 1) % names.value.length];
}

function resetView(): void {
  Object.assign(props.link ?? getViewLink(props.volume), getViewFit(props.volume));
  Object.assign(grey.value, getDefaultWindow(props.volume));
}

useShortcuts('Slices', [
  ...TOOLS.map(({ key, label, value }) => ({ key, label, run: () => (viewing.tool = value) })),
  { key: 'G', label: 'Next grey window', run: nextPreset },
  { key: 'F', label: 'Fit the view and reset its window', run: resetView },
]);
</script>

<template>
  <SegmentedControl v-model="viewing.tool" label="Left mouse button" :options="TOOLS" />
  <AppButton kind="quiet" :icon="Scan" label="Fit the view (F)" @click="resetView" />
  <SelectField
    v-model="preset"
    class="bare"
    label="Window"
    title="Grey window (G)"
    :options="presetChoices"
  />
  <SelectField v-model="slab" class="bare" label="Slab" title="Thick slab" :options="slabChoices" />
</template>

<style scoped>
.bare :deep(.name) {
  display: none;
}
</style>
