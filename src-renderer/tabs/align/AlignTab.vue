<!-- The top row is the scan as it was made, and the bottom row is the same anatomy straightened. -->
<script setup lang="ts">
import { ORIENTATIONS } from '@shared/scans/series';
import { computed, ref, watch } from 'vue';
import NumberField from '../../controls/NumberField.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import TabLayout from '../../controls/TabLayout.vue';
import { createOrbit } from '../../scene/orbit';
import { toggleSideBySide } from '../../shell/series-commands';
import StudyNotes from '../../shell/StudyNotes.vue';
import PlaneLine from '../../slice/PlaneLine.vue';
import PointMarker from '../../slice/PointMarker.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import SliceView from '../../slice/SliceView.vue';
import { viewing } from '../../slice/viewing';
import { formatSeriesLabel } from '../../state/series-list';
import { usePreference } from '../../state/settings';
import { useShortcuts } from '../../state/shortcuts';
import { useSurface } from '../../state/surface';
import { useStudy } from '../../state/workspace';
import { COLOURS } from '../../theme/colours';
import { useAlignKeys } from './align-keys';
import { useBoxEditor } from './box-editor';
import BoxControls from './BoxControls.vue';
import BoxHandles from './BoxHandles.vue';
import { useCommissureEditor } from './commissure-editor';
import CommissureControls from './CommissureControls.vue';
import CommissureHandles from './CommissureHandles.vue';
import HeadScene from './HeadScene.vue';
import SeriesGrid from './SeriesGrid.vue';
import { useMidlinePoints } from './midline-points';
import { MIRROR_MODES, useMirrorCheck } from './mirror-check';
import PitchControls from './PitchControls.vue';
import { usePlaneEditor } from './plane-editor';
import PlaneControls from './PlaneControls.vue';
import PlaneHandles from './PlaneHandles.vue';
import PlaneVerdict from './PlaneVerdict.vue';
import ScanWarnings from './ScanWarnings.vue';
import { useShiftEditor } from './shift-editor';
import ShiftCalliper from './ShiftCalliper.vue';
import ShiftControls from './ShiftControls.vue';
import SignOff from './SignOff.vue';

const LAYOUTS = [
  { value: '3d', label: '3D' },
  { value: 'sagittal', label: 'Sagittal' },
  { value: 'both', label: 'Both' },
] as const;

const LAYOUT_VIEWS = [
  { value: 'axial', label: 'Axial' },
  { value: 'coronal', label: 'Coronal' },
  { value: 'sagittal', label: 'Sagittal' },
  { value: 'all', label: 'All' },
] as const;

const study = useStudy();
const editor = usePlaneEditor(study);
const midline = useMidlinePoints(study, editor);
const box = useBoxEditor(study);
const shift = useShiftEditor(study);
const mirror = useMirrorCheck(study, () => editor.plane);
const orbit = createOrbit();
const principal = ref(false);
const linesShown = ref(true);
const extraViews = usePreference(
  'alignViews',
  LAYOUTS.map(({ value }) => value),
);
const layoutView = usePreference(
  'hungViews',
  LAYOUT_VIEWS.map(({ value }) => value),
);
const surface = useSurface(study, { isVisible: () => extraViews.value !== 'sagittal' });

const layoutCount = computed(() => study.layout.scans.length);
const showsRows = computed(() => !shift.frame && layoutCount.value === 0);
const columns = computed(() => {
  if (shift.frame) return 1;
  if (layoutCount.value === 0) return extraViews.value === 'both' ? 4 : 3;
  return layoutCount.value === 4 && layoutView.value !== 'all' ? 2 : layoutCount.value;
});
const overlays = computed(() => study.layout.getLayers(study.shown));
const orientations = computed(() => ORIENTATIONS.slice(0, extraViews.value === '3d' ? 2 : 3));
const planeShown = computed(() => study.review.hasPlane && linesShown.value);
const draggable = computed(() => viewing.tool === 'crosshair' && !midline.active);
const rows = computed(() => [
  { subtitle: 'As scanned', frame: undefined },
  ...(study.review.hasPlane ? [{ subtitle: 'Straightened', frame: editor.alignedFromWorld }] : []),
]);

const showsCommissures = computed(
  () => extraViews.value !== '3d' || study.review.pitchMode === 'acpc',
);
const commissures = useCommissureEditor(study, () => showsCommissures.value);

// A plane set by hand may make a head measurable that was not recognised.
const offersShift = computed(
  () =>
    shift.reading ||
    study.review.machine.tracksShift ||
    study.result?.showsHead ||
    study.box ||
    study.review.state.used === 'manual',
);

function showSagittal(): void {
  shift.close();
  if (extraViews.value === '3d') extraViews.value = 'sagittal';
}

// Clicks either place points or draw a box.
watch(
  () => box.drawing,
  (drawing) => drawing && midline.stop(),
);
watch(
  () => midline.active,
  (active) => active && box.stop(),
);

// These tools need the default layout.
watch(
  [() => box.drawing, () => midline.active, () => mirror.mode, layoutCount, extraViews],
  shift.close,
);

useAlignKeys(study, editor, midline, box);
useShortcuts('Check the plane', [
  { key: 'M', label: 'Next mirror check', run: mirror.next },
  { key: 'V', label: 'Series side by side', run: () => toggleSideBySide(study) },
  { key: 'O', label: 'Hide or show the plane', run: () => (linesShown.value = !linesShown.value) },
  {
    key: 'S',
    label: 'Sagittal or 3D',
    run: () => (extraViews.value = extraViews.value === 'sagittal' ? '3d' : 'sagittal'),
  },
]);
</script>

<template>
  <TabLayout :columns :rows="showsRows ? '1fr 1fr' : undefined">
    <template #toolbar>
      <SliceToolbar
        :volume="
          shift.frame ? study.reference.volume : (study.layout.active?.volume ?? study.volume)
        "
      />
      <div v-if="showsRows" class="field mirror">
        <span class="name">Mirror</span>
        <SegmentedControl v-model="mirror.mode" label="Mirror check" :options="MIRROR_MODES" />
      </div>
      <span class="grow" />
      <SegmentedControl
        v-if="layoutCount && !shift.frame"
        v-model="layoutView"
        label="Sections"
        :options="LAYOUT_VIEWS"
      />
      <SegmentedControl
        v-if="showsRows"
        v-model="extraViews"
        label="Further views"
        :options="LAYOUTS"
      />
    </template>

    <SliceView
      v-if="shift.frame && shift.calliper"
      title="Midline shift"
      hides-position
      orientation="axial"
      anatomical
      :subtitle="study.members.length > 1 ? formatSeriesLabel(study.reference.id) : undefined"
      :volume="study.reference.volume"
      :frame="shift.frame"
    >
      <ShiftCalliper :editor="shift" :placed="shift.calliper" :adjustable="draggable" />
    </SliceView>
    <SeriesGrid
      v-else-if="layoutCount"
      :orientations="layoutView === 'all' ? ORIENTATIONS : [layoutView]"
      :frame="study.review.hasPlane ? editor.alignedFromWorld : undefined"
      :plane="planeShown ? editor.plane : undefined"
    />
    <template v-for="{ subtitle, frame } in showsRows ? rows : []" :key="subtitle">
      <SliceView
        v-for="orientation in orientations"
        :key="orientation"
        :volume="study.volume"
        :orientation
        :subtitle
        :frame
        :anatomical="!!frame"
        :layers="frame && mirror.mode !== 'off' ? mirror.layers : overlays"
        :caption="frame && mirror.caption"
        :picks="midline.active"
        @pick="midline.add"
      >
        <BoxHandles v-if="!frame" :editor="box" :adjustable="draggable" />
        <template v-if="planeShown && orientation !== 'sagittal'">
          <PlaneLine
            v-if="editor.replaced"
            :plane="editor.replaced"
            :colour="COLOURS.automaticPlane"
            dashed
          />
          <PlaneLine :plane="editor.plane" :faint="!!frame" />
          <PlaneHandles
            v-if="!frame && draggable && !box.drawing"
            :plane="editor.plane"
            @preview="editor.preview"
            @commit="editor.commit"
          />
        </template>
        <CommissureHandles
          v-if="planeShown && orientation === 'sagittal'"
          :editor="commissures"
          :adjustable="draggable && !box.drawing"
        />
        <PointMarker
          v-for="(point, index) in midline.points"
          :key="index"
          :point
          :label="`${index + 1}`"
        />
      </SliceView>
      <HeadScene
        v-show="extraViews !== 'sagittal'"
        v-model:principal="principal"
        :subtitle
        :surface
        :orbit
        :frame="frame && study.alignedFromWorld"
        :plane="planeShown ? study.plane : undefined"
        @surface="surface.kind = $event"
      />
    </template>
    <p v-if="!study.review.hasPlane && !layoutCount" class="waiting hint">
      The straightened scan appears here once there is a plane.
    </p>

    <template #panel>
      <PanelSection>
        <PlaneVerdict :editor />
        <ScanWarnings />
        <NumberField
          v-if="study.scan.frames > 1"
          label="Frame shown"
          :unit="`/${study.scan.frames}`"
          :min="1"
          :max="study.scan.frames"
          :model-value="study.frame + 1"
          @update:model-value="study.shown.showFrame(Math.round($event) - 1)"
        />
      </PanelSection>
      <ShiftControls v-if="study.review.hasPlane && offersShift" :editor="shift" />
      <StudyNotes />
      <template v-if="study.review.hasPlane">
        <PlaneControls :editor :midline><BoxControls :box /></PlaneControls>
        <PitchControls @choose="showSagittal" />
        <CommissureControls v-if="showsCommissures" :editor="commissures" @click="showSagittal" />
      </template>
    </template>
    <template v-if="study.review.hasPlane" #footer><SignOff /></template>
  </TabLayout>
</template>

<style scoped>
.mirror {
  gap: 0.45rem;
  margin-left: 0.5rem;
}
.waiting {
  display: grid;
  grid-column: 1 / -1;
  place-items: center;
  border: 1px solid var(--line);
  background: var(--canvas);
}
</style>
