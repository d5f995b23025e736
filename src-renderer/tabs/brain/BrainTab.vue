<!-- The mask's outline on three slices, beside the cortex. -->
<script setup lang="ts">
import type { Point } from '@shared/geometry/affine';
import { ORIENTATIONS } from '@shared/scans/series';
import { Download } from '@lucide/vue';
import { computed, ref } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import FactList from '../../controls/FactList.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SelectField from '../../controls/SelectField.vue';
import TabLayout from '../../controls/TabLayout.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import MaskOutline from '../../slice/MaskOutline.vue';
import PointMarker from '../../slice/PointMarker.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import SliceView from '../../slice/SliceView.vue';
import { useStudy } from '../../state/workspace';
import { COLOURS } from '../../theme/colours';
import { useBrain } from './brain-state';
import CortexScene from './CortexScene.vue';
import GrowthControls from './GrowthControls.vue';
import { redactText } from '../../state/settings';

const SAVES = [
  ['mask', 'Mask', "Save the mask on the scan's own grid"],
  ['stripped', 'Stripped', 'Save the scan with all but the brain blanked'],
  ['mesh', 'Mesh', "Save the brain's surface as STL"],
] as const;

const study = useStudy();
const state = useBrain(study);
const placingSeed = ref(false);

const result = computed(() => state.brain?.result);
const isUsable = computed(() => result.value && result.value.quality.verdict !== 'failed');
/** The brain in CT is carved out by density, with no seed and no parameters. */
const isGrown = computed(() =>
  result.value ? result.value.contrast !== 'CT' : !study.scan.hounsfield,
);
const volumes = computed(() => {
  if (!result.value || !isUsable.value) return undefined;
  const { volumeMl, hemispheres, reference } = result.value;
  const parts = { Brain: volumeMl, Left: hemispheres.leftMl, Right: hemispheres.rightMl };
  const facts = Object.entries(parts).map(([name, ml]) => [name, `${ml.toFixed(0)} mL`] as const);
  return reference
    ? [['Found in', redactText(reference, 'Another series')] as const, ...facts]
    : facts;
});

function pick(seed: Point<'world'>): void {
  if (placingSeed.value) state.options = { ...state.options, seed };
}
</script>

<template>
  <TabLayout columns="1fr 2.2fr">
    <template #toolbar><SliceToolbar :volume="study.volume" /></template>
    <SliceView
      v-for="orientation in ORIENTATIONS"
      :key="orientation"
      :volume="study.volume"
      :orientation
      :frame="study.alignedFromWorld"
      anatomical
      @pick="pick"
    >
      <template v-if="state.brain">
        <MaskOutline :volume="state.brain.mask" :colour="isUsable ? COLOURS.green : COLOURS.red" />
        <PointMarker
          v-if="isGrown"
          :point="state.options.seed ?? state.brain.result.seed"
          label="seed"
        />
      </template>
    </SliceView>
    <CortexScene class="cortex" :state />

    <template #panel>
      <PanelSection v-if="state.sources.length > 0">
        <SelectField v-model="state.source" label="Mask from" :options="state.sources" />
      </PanelSection>
      <PanelSection v-if="result">
        <VerdictCard :quality="result.quality" success="Brain found" />
        <FactList v-if="volumes" :facts="volumes" />
      </PanelSection>
      <GrowthControls
        v-if="isGrown"
        v-model="state.options"
        v-model:placing-seed="placingSeed"
        :result
      />
    </template>
    <template #footer>
      <PanelSection>
        <div class="row">
          <AppButton
            v-for="[product, text, label] in SAVES"
            :key="product"
            class="save"
            :icon="Download"
            :label
            :disabled="!isUsable || state.task.busy"
            @click="state.save(product)"
          >
            {{ text }}
          </AppButton>
        </div>
      </PanelSection>
    </template>
  </TabLayout>
</template>

<style scoped>
.save {
  flex: auto;
}
.cortex:not(.maximised) {
  grid-area: 1 / 2 / 4;
}
</style>
