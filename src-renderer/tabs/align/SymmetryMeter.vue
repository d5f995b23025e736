<script setup lang="ts">
import { formatPercentage } from '../../controls/number-text';
import { COLOURS } from '../../theme/colours';
import type { PlaneEditor } from './plane-editor';

defineProps<{ editor: PlaneEditor }>();
</script>

<template>
  <div
    class="field"
    title="How well the head matches its mirror image: 100% is perfect, 0% is chance"
  >
    <span class="name">Symmetry</span>
    <div class="track grow" aria-hidden="true">
      <div class="bar" :style="{ width: `${100 * editor.symmetry || 0}%` }" />
      <div
        v-if="editor.replaced && !Number.isNaN(editor.automaticSymmetry)"
        class="mark"
        :title="`The automatic plane: ${formatPercentage(editor.automaticSymmetry)}`"
        :style="{ left: `${100 * editor.automaticSymmetry}%`, background: COLOURS.automaticPlane }"
      />
    </div>
    <span class="figure numeric" data-testid="symmetry">{{
      formatPercentage(editor.symmetry)
    }}</span>
  </div>
</template>

<style scoped>
.track {
  position: relative;
  height: 0.4rem;
  border-radius: 1rem;
  background: var(--line-strong);
}
.bar {
  height: 100%;
  border-radius: inherit;
  background: var(--plane);
}
.mark {
  position: absolute;
  top: -0.3rem;
  width: 0.2rem;
  height: 1rem;
  border-radius: 1rem;
}
.figure {
  width: 3.2rem;
  font-weight: 600;
  text-align: right;
}
</style>
