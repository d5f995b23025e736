<script setup lang="ts">
import { X } from '@lucide/vue';
import { toRefs } from 'vue';
import { chooseInput } from '../../api/files';
import AppButton from '../../controls/AppButton.vue';
import NumberField from '../../controls/NumberField.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import { notifyError } from '../../state/notices';
import { redactText } from '../../state/settings';
import { ROLES, ROLE_NAMES, type VisitComparison, type Role } from './comparison';

const { comparison } = defineProps<{ comparison: VisitComparison }>();
const { method, label } = toRefs(comparison);

const METHODS = [
  { value: 'auto', label: 'Intensities', hint: 'Rigid registration, in any two contrasts' },
  { value: 'axes', label: 'Axes', hint: 'The principal axes alone' },
] as const;

async function chooseMask(role: Role): Promise<void> {
  const title = `Choose the organ's mask in the ${ROLE_NAMES[role].toLowerCase()}`;
  const mask = await chooseInput({ title }).catch(notifyError);
  if (mask) comparison.setMask(role, mask);
}
</script>

<template>
  <PanelSection title="Registration">
    <div class="field">
      <span class="name">By</span>
      <SegmentedControl v-model="method" label="Register by" :options="METHODS" />
    </div>
    <div v-for="role in ROLES" :key="role" class="field">
      <span class="name">{{ ROLE_NAMES[role] }} mask</span>
      <span v-if="comparison[role].mask" class="row mask">
        <span class="truncate">{{ redactText(comparison[role].mask.name) }}</span>
        <AppButton
          kind="quiet"
          :icon="X"
          :label="`Remove the ${ROLE_NAMES[role].toLowerCase()} mask`"
          @click="comparison.setMask(role)"
        />
      </span>
      <AppButton
        v-else
        label="Follow one organ"
        :data-testid="`${role}-mask`"
        @click="chooseMask(role)"
      >
        Choose…
      </AppButton>
    </div>
    <NumberField
      v-if="comparison.baseline.mask || comparison.followUp.mask"
      label="Label (0 for all)"
      :min="0"
      :model-value="label"
      @update:model-value="label = Math.round($event)"
    />
  </PanelSection>
</template>

<style scoped>
.mask {
  min-width: 0;
  max-width: 60%;
}
</style>
