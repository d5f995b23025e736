<!-- A row of buttons, each of which saves one product. -->
<script setup lang="ts" generic="Product extends string">
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { Download } from '@lucide/vue';
import type { RequestOptions } from '../../api/client';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import { saveResult, type SaveDescription } from '../../state/save-result';

defineProps<{
  products: readonly (SaveDescription & { product: Product; text: string })[];
  write(product: Product, target: string, options: RequestOptions): Promise<Diagnostic[]>;
}>();
</script>

<template>
  <PanelSection>
    <div class="buttons">
      <AppButton
        v-for="item in products"
        :key="item.product"
        :icon="Download"
        :label="`Save the ${item.description}`"
        @click="saveResult(item, (target, options) => write(item.product, target, options))"
      >
        {{ item.text }}
      </AppButton>
    </div>
    <slot />
  </PanelSection>
</template>

<style scoped>
.buttons {
  display: grid;
  grid-template-columns: 1fr 1fr;
  gap: 0.4rem;
}
</style>
