<script setup lang="ts">
import type { AsymmetryResponse } from '@shared/api/asymmetry';
import { formatThreshold } from '@shared/results/asymmetry-result';
import { formatFindingEdit, formatReviewedFinding } from '@shared/results/reviewed-findings';
import { MAX_MARGIN_MM } from '@shared/schemas/finding-review';
import { Download, Undo2, X } from '@lucide/vue';
import { ref, watch } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SliderField from '../../controls/SliderField.vue';
import SwitchField from '../../controls/SwitchField.vue';
import { formatForWindow } from '../../state/settings';
import { useStudy } from '../../state/workspace';
import type { AsymmetryState } from './asymmetry-state';

const { response, state } = defineProps<{ response: AsymmetryResponse; state: AsymmetryState }>();
const { link } = useStudy();

const selectedIndex = ref(0);
/** It follows the slider while that is dragged. */
const marginMm = ref(0);

function selectFinding(index: number): void {
  const { measured, reported = measured } = response.reviewedFindings[index];
  selectedIndex.value = index;
  link.crosshair = reported.centre;
}

watch(
  () => response.reviewedFindings[selectedIndex.value],
  (finding) => {
    if (finding) marginMm.value = finding.marginMm;
    else selectedIndex.value = 0;
  },
  { immediate: true },
);
</script>

<template>
  <PanelSection title="Findings">
    <template #actions>
      <AppButton
        kind="quiet"
        :icon="Download"
        label="Save the outlines"
        @click="state.save('outlines')"
      />
    </template>
    <ul v-if="response.reviewedFindings.length > 0">
      <li
        v-for="(finding, index) in response.reviewedFindings"
        :key="index"
        :class="{ dismissed: !finding.reported }"
      >
        <div class="row">
          <button
            type="button"
            class="list-item grow"
            :aria-current="index === selectedIndex"
            @click="selectFinding(index)"
          >
            <strong class="numeric">{{ finding.number }}</strong>
            <span>
              <span class="measurement">{{ formatReviewedFinding(finding) }}</span>
              <span class="hint edit">{{ formatFindingEdit(finding) }}</span>
            </span>
          </button>
          <AppButton
            kind="quiet"
            :icon="finding.isDismissed ? Undo2 : X"
            :label="finding.isDismissed ? 'Restore this finding' : 'Dismiss this finding'"
            @click="state.editFinding(index, { isDismissed: !finding.isDismissed })"
          />
        </div>
        <SliderField
          v-if="index === selectedIndex && !finding.isDismissed"
          v-model="marginMm"
          class="margin"
          label="Extent"
          unit="mm"
          :text="marginMm > 0 ? `+${marginMm}` : undefined"
          :min="-MAX_MARGIN_MM"
          :max="MAX_MARGIN_MM"
          @commit="state.editFinding(index, { marginMm: $event })"
        />
      </li>
    </ul>
    <p v-else>No region reaches {{ formatThreshold(response.result) }}.</p>
    <p class="hint">{{ response.result.note }}</p>
    <SwitchField
      label="Confirm for the report"
      :model-value="state.isConfirmed"
      @update:model-value="state.setConfirmed"
    />
    <p v-if="response.reviewWarnings.length > 0" class="hint warning" role="status">
      {{ formatForWindow(...response.reviewWarnings) }}
    </p>
  </PanelSection>
</template>

<style scoped>
ul {
  list-style: none;
}
strong {
  flex: none;
  min-width: 1ch;
}
.edit {
  display: block;
}
.dismissed .measurement {
  color: var(--muted);
  text-decoration: line-through;
}
.margin {
  margin: 0.3rem 0.6rem 0.6rem;
}
.warning {
  color: var(--review);
}
</style>
