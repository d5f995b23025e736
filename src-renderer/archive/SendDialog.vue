<script setup lang="ts">
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { sendStudyCall, type SentStudy } from '@shared/api/archive';
import { printReportCall } from '@shared/api/exports';
import { Send, Server, Settings2 } from '@lucide/vue';
import { computed, ref, shallowRef, useTemplateRef } from 'vue';
import { request, type RequestOptions } from '../api/client';
import { desktop } from '../api/transport';
import AppButton from '../controls/AppButton.vue';
import ModalDialog from '../controls/ModalDialog.vue';
import ProgressBar from '../controls/ProgressBar.vue';
import SelectField from '../controls/SelectField.vue';
import StateMessage from '../controls/StateMessage.vue';
import SwitchField from '../controls/SwitchField.vue';
import { getReviewedStudy } from '../export/export-kinds';
import FindingPictures from '../export/FindingPictures.vue';
import RoutineOptionFields from '../export/RoutineOptionFields.vue';
import ShiftPicture from '../export/ShiftPicture.vue';
import { showError } from '../state/notices';
import { redactText, formatForWindow } from '../state/settings';
import type { Study } from '../state/study';
import { useTask } from '../state/tasks';
import { nodeSelectOptions, getSendRefusalReason } from './archive-state';
import { maskPatientDetails } from './masked-text';
import { useNodeChoice } from './node-choice';
import NodeList from './NodeList.vue';
import SentSummary from './SentSummary.vue';

const { study } = defineProps<{ study: Study }>();
const emit = defineEmits<{ close: [] }>();

const { scan } = study.reference;
const { node, origin, listing } = useNodeChoice(study.reference.id);
const isEditingNodes = ref(false);
const withReport = ref(false);
const withFindings = ref(false);
const routineFields = useTemplateRef('routineFields');
const findingPictures = useTemplateRef('findingPictures');
const shiftPicture = useTemplateRef('shiftPicture');
const sending = useTask();
const outcome = shallowRef<{ node: string; sent: SentStudy }>();

const maskMessage = (text: string): string =>
  redactText(text, maskPatientDetails(text, [scan.patient.name, scan.patient.id]));

const sendWarning = computed(() => {
  const refusal = getSendRefusalReason(study);
  if (refusal) return refusal;
  if (study.review.pitchReasons.length > 0) return formatForWindow(...study.review.pitchReasons);
  if (scan.format !== 'dicom') return 'This scan is not DICOM, so it is filed as a new patient.';
  const moved = study.members.filter(({ id }) => study.membership.checks.get(id)?.moved).length;
  if (moved > 0 && !study.review.state.register) {
    return `The patient moved in ${moved} of the series, which will not overlay the others.`;
  }
  const isOtherArchive = origin.value && origin.value !== node.value;
  return isOtherArchive ? `This study came from ${origin.value}.` : undefined;
});
// The summary picture waits for the plane's search, which measures the shift.
const isReady = computed(
  () => !getSendRefusalReason(study) && !study.detecting.busy && !sending.busy,
);

async function requestSend(options: RequestOptions): Promise<SentStudy> {
  const reviewed = getReviewedStudy(study);
  // Like the images, a report in the archive names its patient, whatever the screen hides.
  const report = {
    scan: scan.id,
    review: reviewed.review,
    hidePatientDetails: false,
    pictures: [],
    others: reviewed.scans.slice(1),
    shiftPicture: await shiftPicture.value?.capture(options),
    findingPictures: await findingPictures.value?.capture(options),
  };
  const reportPdf = withReport.value ? await request(printReportCall, report, options) : undefined;
  const choices = {
    ...routineFields.value?.options,
    node: node.value,
    findings: withFindings.value,
    reportPdf,
  };
  return request(sendStudyCall, { ...reviewed, ...choices }, options);
}

async function send(): Promise<void> {
  outcome.value = undefined;
  const sent = await sending.run('Preparing the series', requestSend);
  if (sent) outcome.value = { node: node.value, sent };
  else if (!sending.error) showError(createDiagnostic('window.send-stopped'));
}
</script>

<template>
  <ModalDialog
    :title="isEditingNodes ? 'Saved archives' : 'Send to an archive'"
    width="46rem"
    @close="emit('close')"
  >
    <NodeList v-if="isEditingNodes" />
    <StateMessage v-else-if="listing.busy" kind="busy" :title="listing.step" />
    <StateMessage
      v-else-if="!node"
      :icon="Server"
      title="No archive is saved yet"
      :detail="listing.error ?? 'Add your hospital’s archive, by DIMSE or DICOMweb, to send to it.'"
    >
      <AppButton kind="primary" @click="isEditingNodes = true">Add an archive</AppButton>
    </StateMessage>
    <template v-else>
      <p class="hint">
        The straightened series and a summary picture are filed under the patient’s study. Midplane
        cannot take back what it has sent.
      </p>
      <fieldset :disabled="sending.busy">
        <SelectField v-model="node" label="Archive" :options="nodeSelectOptions" />
        <RoutineOptionFields ref="routineFields" />
        <SwitchField
          v-model="withFindings"
          label="Add the findings: key images, outlines and measurements"
        />
        <SwitchField
          v-if="desktop"
          v-model="withReport"
          label="Add the report as a PDF, with your note"
        />
        <ShiftPicture v-if="withReport" ref="shiftPicture" :study />
        <FindingPictures v-if="withReport" ref="findingPictures" :study :series="study.reference" />
      </fieldset>
      <p v-if="sendWarning" class="warning" role="status">{{ sendWarning }}</p>
      <p v-if="sending.error" class="error" role="alert">{{ maskMessage(sending.error) }}</p>
      <SentSummary v-if="outcome" v-bind="outcome" :mask-message />
    </template>
    <template #footer>
      <AppButton v-if="isEditingNodes" @click="isEditingNodes = false">Back</AppButton>
      <template v-else>
        <div v-if="sending.busy" class="row grow">
          <ProgressBar :label="sending.step" :fraction="sending.fraction" />
          <span class="hint truncate">{{ redactText(sending.step, 'Sending') }}…</span>
        </div>
        <div v-else class="grow">
          <AppButton kind="quiet" :icon="Settings2" @click="isEditingNodes = true"
            >Saved archives</AppButton
          >
        </div>
        <AppButton @click="emit('close')">{{ outcome ? 'Done' : 'Cancel' }}</AppButton>
        <AppButton kind="primary" :icon="Send" :disabled="!isReady || !node" @click="send"
          >Send</AppButton
        >
      </template>
    </template>
  </ModalDialog>
</template>

<style scoped>
fieldset {
  display: grid;
  gap: 0.55rem;
  min-width: 0;
  margin: 0;
  padding: 0;
  border: 0;
}
fieldset :deep(:is(.segments, select)) {
  width: 30rem;
}
.error {
  color: var(--failed);
  overflow-wrap: anywhere;
}
.warning {
  color: var(--review);
}
</style>
