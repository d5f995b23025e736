<script setup lang="ts">
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { Download } from '@lucide/vue';
import { computed, reactive, ref, useTemplateRef } from 'vue';
import type { RequestOptions } from '../api/client';
import { saveAs } from '../api/files';
import AppButton from '../controls/AppButton.vue';
import ModalDialog from '../controls/ModalDialog.vue';
import ProgressBar from '../controls/ProgressBar.vue';
import SegmentedControl from '../controls/SegmentedControl.vue';
import SwitchField from '../controls/SwitchField.vue';
import { formatMovement } from '../state/membership';
import { notifySaved, notifyUnwritten } from '../state/save-result';
import { changeSetting, settings, formatForWindow } from '../state/settings';
import type { Study } from '../state/study';
import { listSurfaceChoices } from '../state/surface';
import { useTask } from '../state/tasks';
import { DICOM, EXPORT_KINDS, getReviewedStudy } from './export-kinds';
import type { ExportKind, ExportKindId } from './export-kinds';
import { getStudyStem, getScanStem } from './suggested-name';
import FindingPictures from './FindingPictures.vue';
import ReportPictures from './ReportPictures.vue';
import RoutineOptionFields from './RoutineOptionFields.vue';
import ScanOptionFields from './ScanOptionFields.vue';
import ShiftPicture from './ShiftPicture.vue';
import { getSeriesInput } from '../tabs/asymmetry/series-input';

const { study } = defineProps<{ study: Study }>();
const emit = defineEmits<{ close: [] }>();

const hasSeveral = study.members.length > 1;
const kinds = Object.entries(EXPORT_KINDS).filter(([id]) => hasSeveral || id !== 'study');
const kindId = ref<ExportKindId>(hasSeveral ? 'study' : 'scan');
const kind = computed<ExportKind>(() => EXPORT_KINDS[kindId.value]);
const extensions = reactive<Partial<Record<ExportKindId, string>>>({
  scan: study.scan.format === 'dicom' ? DICOM : undefined,
  study: study.reference.scan.format === 'dicom' ? DICOM : undefined,
});
const format = computed(
  () =>
    kind.value.formats.find(({ value }) => value === extensions[kindId.value]) ??
    kind.value.formats[0],
);
const surfaces = listSurfaceChoices(study);
const surface = ref(surfaces[0].value);
const scanFields = useTemplateRef('scanFields');
const routineFields = useTemplateRef('routineFields');
const pictures = useTemplateRef('pictures');
const shiftPicture = useTemplateRef('shiftPicture');
const findingPictures = useTemplateRef('findingPictures');
const writing = useTask();

function getMovementWarning(): string | undefined {
  const { checks } = study.membership;
  if (kindId.value === 'scan') return formatMovement(checks.get(study.shown.id));
  const moved = study.members.filter(({ id }) => checks.get(id)?.moved).length;
  if (!kind.value.isWholeStudy || moved === 0 || study.review.state.register) return undefined;
  return `The patient moved in ${moved} of the series, which will not overlay the others.`;
}

function getPitchWarning(): string {
  const ignoresOrigin = study.review.state.origin && format.value.value === DICOM;
  return formatForWindow(
    ...study.review.pitchReasons,
    ...(ignoresOrigin ? [createDiagnostic('export.dicom-keeps-origin')] : []),
  );
}

/** Why this plane may not be one to export. A report records any plane, so it needs no warning. */
const exportWarning = computed(() => {
  const { decision, used, automatic } = study.review.state;
  const verdict = used === 'automatic' && decision !== 'accepted' && automatic?.quality.verdict;
  if (kindId.value === 'report') return undefined;
  if (verdict === 'failed')
    return { text: 'No plane was found. Set one by hand first.', isBlocking: true };
  if (decision === 'rejected') return { text: 'This plane was rejected.' };
  const text =
    verdict === 'review'
      ? 'This plane needs review, and has not been accepted.'
      : getPitchWarning() || getMovementWarning();
  return text ? { text } : undefined;
});

async function save(): Promise<void> {
  const { label, suffix, isWholeStudy, write } = kind.value;
  const { value: extension, label: formatName } = format.value;
  const title = `Export the ${label.toLowerCase()}`;
  const name = `${isWholeStudy ? getStudyStem(study) : getScanStem(study.scan)}_${suffix}`;
  const targetRequest =
    isWholeStudy || extension === DICOM
      ? { title, name, kind: 'directory' as const }
      : {
          title,
          name: `${name}.${extension}`,
          filters: [{ name: formatName, extensions: [extension] }],
        };
  const choices = {
    scan: scanFields.value?.options ?? {},
    routine: routineFields.value?.options ?? {},
    format: extension,
    surface: surface.value,
    pictures: () => pictures.value!.capture(),
    shiftPicture: (options: RequestOptions) => shiftPicture.value!.capture(options),
    others: getSeriesInput(study).others,
    findingPictures: (options: RequestOptions) => findingPictures.value!.capture(options),
  };
  // The surface and the transform are the reference's, as on the screen.
  const { scan } = ['surface', 'transform'].includes(kindId.value) ? study.reference : study;
  const saved = await writing.run('Exporting', (options) =>
    saveAs(targetRequest, (target) =>
      write({ ...getReviewedStudy(study), scan: scan.id, target }, choices, options),
    ),
  );
  if (!saved) return;
  notifySaved(label.toLowerCase(), saved.name, saved.result.warnings);
  notifyUnwritten(saved.result);
  emit('close');
}
</script>

<template>
  <ModalDialog title="Export" width="43rem" @close="emit('close')">
    <fieldset :disabled="writing.busy">
      <div class="kinds" role="radiogroup" aria-label="What to export">
        <label v-for="[id, { label, icon }] in kinds" :key="id">
          <input v-model="kindId" class="covering" type="radio" name="export-kind" :value="id" />
          <component :is="icon" aria-hidden="true" />
          {{ label }}
        </label>
      </div>
      <p class="hint about">{{ format.hint }}</p>
      <div class="field">
        <span class="name">Format</span>
        <SegmentedControl
          label="Format"
          :options="kind.formats"
          :model-value="format.value"
          @update:model-value="extensions[kindId] = $event"
        />
      </div>
      <ScanOptionFields
        v-if="kindId === 'scan' || kindId === 'study'"
        ref="scanFields"
        :study
        :dicom="format.value === DICOM"
        :is-whole-study="kindId === 'study'"
      />
      <RoutineOptionFields v-if="kindId === 'routine'" ref="routineFields" />
      <SwitchField
        v-if="kind.isWholeStudy && hasSeveral"
        label="Correct movement between the series"
        :model-value="study.review.state.register ?? false"
        @update:model-value="study.review.dispatch({ type: 'set-register', register: $event })"
      />
      <div v-if="kindId === 'surface'" class="field">
        <span class="name">Surface</span>
        <SegmentedControl v-model="surface" label="Which surface" :options="surfaces" />
      </div>
      <template v-if="kindId === 'report'">
        <SwitchField
          label="Hide patient details"
          :model-value="settings.hidePatientDetails"
          @update:model-value="changeSetting({ hidePatientDetails: $event })"
        />
        <ReportPictures ref="pictures" :study />
        <ShiftPicture ref="shiftPicture" :study />
        <FindingPictures ref="findingPictures" :study :series="study.shown" />
      </template>
    </fieldset>
    <p v-if="writing.error" class="error" role="alert">{{ writing.error }}</p>
    <p
      v-else-if="exportWarning"
      :class="exportWarning.isBlocking ? 'error' : 'warning'"
      role="status"
    >
      {{ exportWarning.text }}
    </p>
    <template #footer>
      <div v-if="writing.busy" class="row grow">
        <ProgressBar :label="writing.step" :fraction="writing.fraction" />
        <span class="hint truncate">{{ writing.step }}…</span>
      </div>
      <p v-else class="hint grow">For a PNG, use the camera on any view.</p>
      <AppButton @click="emit('close')">Cancel</AppButton>
      <AppButton
        kind="primary"
        data-testid="save"
        :icon="Download"
        :disabled="writing.busy || exportWarning?.isBlocking || study.review.isMeasuring"
        @click="save"
      >
        Save…
      </AppButton>
    </template>
  </ModalDialog>
</template>

<style scoped>
fieldset {
  display: grid;
  align-content: start;
  gap: 0.55rem;
  min-width: 0;
  min-height: 20.6rem;
  margin: 0;
  padding: 0;
  border: 0;
}
fieldset :deep(:is(.segments, select)) {
  width: 30rem;
}
.kinds {
  display: grid;
  grid-auto-columns: 1fr;
  grid-auto-flow: column;
  gap: 0.5rem;
}
.kinds label {
  position: relative;
  display: grid;
  justify-items: center;
  gap: 0.3rem;
  padding: 0.7rem 0 0.55rem;
  border: 1px solid var(--line-strong);
  border-radius: var(--radius);
  font-weight: 500;
}
.kinds label:hover {
  background: var(--hover);
}
.kinds label:has(:checked) {
  border-color: var(--accent);
  background: var(--accent-soft);
  color: var(--accent);
}
.kinds .lucide {
  font-size: 1.3rem;
}
.about {
  margin-bottom: 0.3rem;
}
.error {
  color: var(--failed);
  overflow-wrap: anywhere;
}
.warning {
  color: var(--review);
}
</style>
