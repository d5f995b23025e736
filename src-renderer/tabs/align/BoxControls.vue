<script setup lang="ts">
import { SquareDashed, X } from '@lucide/vue';
import AppButton from '../../controls/AppButton.vue';
import { formatLength } from '../../state/subject';
import type { BoxEditor } from './box-editor';
import { getBoxSize } from './box-edits';

defineProps<{ box: BoxEditor }>();
</script>

<template>
  <div class="row">
    <AppButton
      class="grow"
      :icon="SquareDashed"
      label="Draw a box, and find the plane from the voxels in it (B)"
      :pressed="box.drawing"
      @click="box.toggle"
    >
      Find within a box
    </AppButton>
    <AppButton v-if="box.shown" :icon="X" label="Clear the box" @click="box.clear" />
  </div>
  <p v-if="box.drawing" class="hint instruction" role="status">
    Drag across the head in the top row, or press Esc.
  </p>
  <p v-else-if="box.shown" class="hint" data-testid="box-size">
    Only this box counts:
    {{
      getBoxSize(box.shown)
        .map((mm) => formatLength(mm, 0))
        .join(' × ')
    }}
    mm. Drag its sides to adjust it.
  </p>
</template>

<style scoped>
.instruction {
  color: var(--accent);
}
</style>
