<script setup lang="ts">
import { Plus } from '@lucide/vue';
import { ref } from 'vue';
import AppButton from '../controls/AppButton.vue';
import { savedNodes } from './archive-state';
import NodeForm from './NodeForm.vue';
import NodeRow from './NodeRow.vue';

/** No saved node has an empty name. */
const NEW = '';
const editedName = ref(savedNodes.value.length === 0 ? NEW : undefined);
</script>

<template>
  <div class="nodes">
    <p class="hint">
      Midplane speaks only to the archives saved here, and only when you ask. An archive’s
      administrator has its address, and may need to register Midplane’s title.
    </p>
    <template v-for="node in savedNodes" :key="node.name">
      <NodeForm v-if="editedName === node.name" :node @done="editedName = undefined" />
      <NodeRow v-else :node @edit="editedName = node.name" />
    </template>
    <NodeForm v-if="editedName === NEW" @done="editedName = undefined" />
    <AppButton v-else class="add" :icon="Plus" @click="editedName = NEW">Add an archive</AppButton>
  </div>
</template>

<style scoped>
.nodes {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  align-content: start;
  gap: 0.6rem;
}
.add {
  justify-self: start;
}
</style>
