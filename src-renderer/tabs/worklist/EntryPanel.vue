<script setup lang="ts">
import { measureCalliper } from '@shared/results/calliper';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { PatientDetails } from '@shared/api/scans';
import { formatShift } from '@shared/results/midline-result';
import type { Quality } from '@shared/diagnostics/quality';
import { RotateCcw, WandSparkles } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import FactList from '../../controls/FactList.vue';
import { formatDecimal, formatPercentage } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import { formatForWindow, formatPatient, redactText } from '../../state/settings';
import { formatLength } from '../../state/subject';
import { getPlaneParameters } from '../align/plane-edits';
import PlaneFields from '../align/PlaneFields.vue';
import type { Correction } from './correction';
import { getEntryName } from './entry-name';
import StudyScans from './StudyScans.vue';
import type { WorklistState } from './worklist-state';

const props = defineProps<{
  worklist: WorklistState;
  correction: Correction;
  /** Known once the scan is open. */
  patient?: PatientDetails;
}>();

const MOVED: Quality = { verdict: 'review', reasons: [createDiagnostic('window.plane-moved')] };

const entry = computed(() => props.worklist.current!);
const row = computed(() => entry.value.row);
const positionText = computed(
  () => `${props.worklist.index + 1} of ${props.worklist.entries.length}`,
);
const patientLabel = computed(() => props.patient && redactText(formatPatient(props.patient), ''));

const quality = computed(() => {
  const { verdict, reasons, error, used } = row.value;
  return { verdict, reasons: error && !used ? [error] : reasons };
});

/** The shift of the displayed plane, which is the one that an acceptance covers. */
const shift = computed(() => {
  const { review, shift: measurement, isMeasuring } = props.correction;
  if (review?.correctedShift) return formatShift(measureCalliper(review.correctedShift));
  const reading = measurement?.reading;
  if (reading)
    return formatShift(reading) + (reading.quality.verdict === 'ok' ? '' : ', needs review');
  return isMeasuring ? 'Measuring…' : measurement && 'Not measured';
});

const facts = computed(() => {
  const { plane, hasPlane, active, moved, review } = props.correction;
  const { symmetry, findings, largestFindingMl, largestFindingSide } = row.value;
  const numbers = plane && hasPlane && !active && getPlaneParameters(plane);
  const all: [string, string | false | undefined][] = [
    ['Yaw', numbers && `${formatDecimal(numbers.yaw)}°`],
    ['Roll', numbers && `${formatDecimal(numbers.roll)}°`],
    ['Offset', numbers && `${formatLength(numbers.offset)} mm`],
    ['Pitch', !!review?.pitchDeg && `${formatDecimal(review.pitchDeg)}°`],
    ['Symmetry', !active && !moved && symmetry !== undefined && formatPercentage(symmetry, 0)],
    ['Midline shift', shift.value],
    ['Asymmetry findings', findings?.toString()],
    [
      'Largest',
      !!largestFindingMl && `${formatDecimal(largestFindingMl)} mL, ${largestFindingSide}`,
    ],
  ];
  return all.filter((fact): fact is [string, string] => !!fact[1]);
});
</script>

<template>
  <PanelSection :title="`${entry.scans ? 'Study' : 'Scan'} ${positionText}`">
    <p v-if="!entry.delivery" class="name" data-testid="entry-name">
      {{ redactText(getEntryName(entry)) }}
    </p>
    <p v-if="patientLabel" class="name patient" data-testid="entry-patient">{{ patientLabel }}</p>
    <div class="stack">
      <VerdictCard
        :class="{ invisible: correction.moved }"
        :quality
        success="Plane found"
        :title="row.decision === 'rejected' ? 'Rejected' : undefined"
      />
      <VerdictCard v-if="correction.moved" :quality="MOVED" title="Plane moved" />
    </div>
    <p v-for="(warning, index) in row.warnings" :key="index" class="hint">
      {{ formatForWindow(warning) }}
    </p>
  </PanelSection>
  <PanelSection v-if="correction.active || facts.length > 0" title="Plane">
    <template v-if="correction.active && correction.plane">
      <PlaneFields :plane="correction.plane" @commit="correction.commit" />
      <div class="row">
        <AppButton
          class="grow"
          :icon="WandSparkles"
          label="Find the most symmetric plane near this one (R)"
          @click="correction.refine"
        >
          Refine from here
        </AppButton>
        <AppButton
          :icon="RotateCcw"
          label="Reset to the automatic plane (Shift+R)"
          :disabled="!correction.review?.automatic"
          @click="correction.reset"
        />
      </div>
      <p class="hint">Drag the line to shift it, a knob to turn it.</p>
    </template>
    <FactList v-if="facts.length > 0" :facts />
  </PanelSection>
  <StudyScans v-if="entry.scans" :scans="entry.scans" />
  <PanelSection v-if="worklist.pendingIds.size > 0 && !worklist.rewriting.busy" title="Outputs">
    <p role="alert">
      Your decisions are saved, but not all outputs follow them yet. {{ worklist.rewriting.error }}
    </p>
    <AppButton @click="worklist.applyPendingDecisions">Rewrite them</AppButton>
  </PanelSection>
</template>

<style scoped>
.name {
  overflow-wrap: anywhere;
}
.patient {
  font-weight: 600;
}
</style>
