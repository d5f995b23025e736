<!-- The scan's three sections, in which clicks choose an organ. -->
<script setup lang="ts">
import { ORIENTATIONS } from '@shared/scans/series';
import MaskOutline from '../../slice/MaskOutline.vue';
import PointMarker from '../../slice/PointMarker.vue';
import SliceView from '../../slice/SliceView.vue';
import type { Voxels } from '../../slice/voxels';
import { COLOURS } from '../../theme/colours';
import type { Picker } from './picker';

defineProps<{ volume: Voxels; picker: Picker }>();
</script>

<template>
  <SliceView
    v-for="orientation in ORIENTATIONS"
    :key="orientation"
    :volume
    :orientation
    @pick="picker.click"
  >
    <slot />
    <MaskOutline v-if="picker.found" :volume="picker.found.mask" />
    <template v-if="picker.source === 'clicks'">
      <PointMarker
        v-for="({ point, excluded }, index) in picker.clicks"
        :key="index"
        :point
        :colour="excluded ? COLOURS.red : COLOURS.green"
        :label="excluded ? '−' : '+'"
      />
    </template>
  </SliceView>
</template>
