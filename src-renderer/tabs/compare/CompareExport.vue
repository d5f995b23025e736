<script setup lang="ts">
import { getReviewReasons } from '@shared/diagnostics/quality';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { exportComparisonCall } from '@shared/api/compare';
import { Download } from '@lucide/vue';
import { ref } from 'vue';
import { request } from '../../api/client';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SelectField from '../../controls/SelectField.vue';
import { getScanStem } from '../../export/suggested-name';
import { saveResult } from '../../state/save-result';
import type { VisitComparison } from './comparison';

const { comparison } = defineProps<{ comparison: VisitComparison }>();

/** An export without an extension is a directory. */
const EXPORTS = [
  { label: 'Follow-up, NIfTI', what: 'follow-up', suffix: 'registered', extension: 'nii.gz' },
  { label: 'Follow-up, NRRD', what: 'follow-up', suffix: 'registered', extension: 'nrrd' },
  { label: 'Follow-up, DICOM', what: 'follow-up', suffix: 'registered', extension: undefined },
  { label: 'Difference, NIfTI', what: 'difference', suffix: 'difference', extension: 'nii.gz' },
  { label: 'Transform, ITK', what: 'transform', suffix: 'to_baseline', extension: 'tfm' },
] as const;
const options = EXPORTS.map(({ label }, value) => ({ label, value }));

const selectedIndex = ref(0);

async function save(): Promise<void> {
  const { what, suffix, extension } = EXPORTS[selectedIndex.value];
  const { baseline, followUp, match } = comparison;
  if (!match?.transform) return;
  const input = {
    baseline: baseline.scan.id,
    followUp: followUp.scan.id,
    transform: match.transform,
    what,
  };
  const verdictReasons = [
    ...getReviewReasons(match.quality),
    ...(comparison.isOrderKnown ? [] : [createDiagnostic('window.visit-order-unknown')]),
  ];
  const saving = { description: what, stem: getScanStem(followUp.scan), name: suffix, extension };
  await saveResult(saving, async (target, options) => {
    const { warnings } = await request(exportComparisonCall, { ...input, target }, options);
    return [...verdictReasons, ...warnings];
  });
}
</script>

<template>
  <PanelSection>
    <div class="row">
      <SelectField v-model="selectedIndex" class="grow" label="Export" :options />
      <AppButton kind="primary" :icon="Download" label="Save…" @click="save" />
    </div>
  </PanelSection>
</template>
