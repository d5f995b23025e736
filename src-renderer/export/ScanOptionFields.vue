<script setup lang="ts">
import { composeAffines } from '@shared/geometry/affine';
import { findNearestAxes, getSpacingMm } from '@shared/geometry/grid';
import { createPlaneAlignment } from '@shared/geometry/plane';
import { clamp } from '@shared/geometry/vector';
import type { Orientation } from '@shared/scans/series';
import { computed, ref } from 'vue';
import { VOXEL_RANGE_MM } from '@shared/results/subject-size';
import { countDecimals } from '../controls/number-text';
import NumberField from '../controls/NumberField.vue';
import SegmentedControl from '../controls/SegmentedControl.vue';
import SelectField from '../controls/SelectField.vue';
import type { Study } from '../state/study';
import { scaleToSubject } from '../state/subject';
import type { ScanOptions } from './export-kinds';

const props = defineProps<{ study: Study; dicom: boolean; isWholeStudy: boolean }>();

const INTERPOLATIONS = [
  { value: 'auto', label: 'Auto', hint: 'Suits the scan, and never overshoots in CT' },
  { value: 'cubic', label: 'Cubic', hint: 'Sharp, but overshoots beside bone' },
  { value: 'linear', label: 'Linear', hint: 'Never overshoots' },
  { value: 'nearest', label: 'Nearest', hint: 'Makes no new values' },
] as const;
const SLICES = [
  { value: 'axial', label: 'Axial' },
  { value: 'coronal', label: 'Coronal' },
  { value: 'sagittal', label: 'Sagittal' },
] as const;
const AS_SCANNED = {
  value: 'scanned',
  label: 'As scanned',
  hint: 'Each series keeps its own orientation, or on one grid the reference’s',
} as const;
const THICKNESSES = [0, 1, 2, 3, 4, 5].map(scaleToSubject).map((mm) => ({
  value: mm,
  label: mm ? `${mm} mm` : 'As the voxels',
}));

const ONE_GRID = {
  value: 'one',
  label: 'One grid',
  hint: 'Resample every series to the voxels of the reference',
} as const;

/** Slices this many times as far apart as their pixels lose detail when they are cut another way. */
const MIN_THICK_SLICE_RATIO = 2;

/** The orientation of the displayed scan's slices after alignment, if they are thick. */
function findThickSliceOrientation(): Orientation | undefined {
  const { scan, review } = props.study;
  const affine = composeAffines(
    createPlaneAlignment(review.state.plane, review.state.pitchDeg),
    scan.grid.affine,
  );
  const spacing = getSpacingMm(scan.grid);
  const along = findNearestAxes({ ...scan.grid, affine }).map((axis) => spacing[axis]);
  if (Math.max(...along) <= MIN_THICK_SLICE_RATIO * Math.min(...along)) return undefined;
  return (['sagittal', 'coronal', 'axial'] as const)[along.lastIndexOf(Math.max(...along))];
}

const grids = computed(
  () =>
    [
      { value: 'same', label: 'Same size', hint: 'Resample to voxels of the scan’s own size' },
      { value: 'cubic', label: 'Cubes', hint: 'Resample to cubic voxels' },
      {
        value: 'header',
        label: 'Header only',
        hint: 'Change the orientation in the header, and no voxel',
        disabled: props.dicom,
      },
      ...(props.isWholeStudy ? [ONE_GRID] : []),
    ] as const,
);
const chosenGrid = ref<'same' | 'cubic' | 'header' | 'one'>('same');
const grid = computed({
  get: () =>
    grids.value.find(
      (choice) => choice.value === chosenGrid.value && !('disabled' in choice && choice.disabled),
    )?.value ?? 'same',
  set: (chosen) => (chosenGrid.value = chosen),
});
const interpolation = ref<(typeof INTERPOLATIONS)[number]['value']>('auto');
const finestMm = Number(
  Math.min(...getSpacingMm(props.study.scan.grid)).toFixed(countDecimals(scaleToSubject(0.05))),
);
const voxelMm = ref(clamp(finestMm, ...VOXEL_RANGE_MM));
const slices = computed(() => (props.isWholeStudy ? [AS_SCANNED, ...SLICES] : SLICES));
const chosenSlices = ref<Orientation | 'scanned'>();
const thick = findThickSliceOrientation();
const orientation = computed({
  get: () =>
    slices.value.find(({ value }) => value === chosenSlices.value)?.value ??
    (props.isWholeStudy ? 'scanned' : (thick ?? 'axial')),
  set: (chosen) => (chosenSlices.value = chosen),
});
const thicknessMm = ref(0);

const options = computed<ScanOptions>(() => ({
  interpolation: interpolation.value,
  headerOnly: grid.value === 'header' || undefined,
  oneGrid: grid.value === 'one',
  voxelMm: grid.value === 'cubic' ? voxelMm.value : undefined,
  ...(props.dicom && {
    orientation: orientation.value === 'scanned' ? undefined : orientation.value,
    thicknessMm: thicknessMm.value || undefined,
  }),
}));
defineExpose({ options });
</script>

<template>
  <div class="field">
    <span class="name">Voxels</span>
    <SegmentedControl v-model="grid" label="Voxels" :options="grids" />
  </div>
  <NumberField
    v-if="grid === 'cubic'"
    v-model="voxelMm"
    label="Voxel size"
    unit="mm"
    :step="scaleToSubject(0.05)"
    :min="VOXEL_RANGE_MM[0]"
    :max="VOXEL_RANGE_MM[1]"
  />
  <div class="field">
    <span class="name">Interpolation</span>
    <SegmentedControl
      v-model="interpolation"
      label="Interpolation"
      :options="INTERPOLATIONS"
      :disabled="grid === 'header'"
    />
  </div>
  <template v-if="dicom">
    <div class="field">
      <span class="name">Slices</span>
      <SegmentedControl v-model="orientation" label="Slices" :options="slices" />
    </div>
    <p v-if="thick && orientation !== 'scanned' && orientation !== thick" class="hint">
      The scan on the screen has thick {{ thick }} slices, so {{ orientation }} ones will be
      blurred.
    </p>
    <SelectField v-model="thicknessMm" label="Thickness" :options="THICKNESSES" />
  </template>
</template>
