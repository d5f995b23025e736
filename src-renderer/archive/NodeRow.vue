<script setup lang="ts">
import { removeNodeCall, testNodeCall } from '@shared/api/archive';
import type { SavedNode } from '@shared/archive/archive-node';
import { Pencil, Server, Trash2 } from '@lucide/vue';
import { ref } from 'vue';
import { request } from '../api/client';
import AppButton from '../controls/AppButton.vue';
import { useTask } from '../state/tasks';
import { savedNodes } from './archive-state';

const { node } = defineProps<{ node: SavedNode }>();
defineEmits<{ edit: [] }>();

const task = useTask();
const hasResponded = ref<boolean>();
const isRemoving = ref(false);

async function testConnection(): Promise<void> {
  hasResponded.value = false;
  hasResponded.value = await task.run('Waiting for an answer', (options) =>
    request(testNodeCall, { node: node.name }, options),
  );
}

async function removeNode(): Promise<void> {
  const remainingNodes = await task.run('Removing', (options) =>
    request(removeNodeCall, { node: node.name }, options),
  );
  if (remainingNodes) savedNodes.value = remainingNodes;
}
</script>

<template>
  <div class="node" role="group" :aria-label="node.name">
    <div class="row">
      <Server class="hint" aria-hidden="true" />
      <strong class="truncate">{{ node.name }}</strong>
      <span class="grow truncate hint">{{ node.address }}</span>
      <template v-if="isRemoving">
        <AppButton @click="removeNode">Remove it</AppButton>
        <AppButton @click="isRemoving = false">Keep it</AppButton>
      </template>
      <template v-else>
        <AppButton v-if="task.busy" @click="task.cancel()">Stop</AppButton>
        <AppButton v-else @click="testConnection">Test</AppButton>
        <AppButton kind="quiet" :icon="Pencil" label="Edit" @click="$emit('edit')" />
        <AppButton kind="quiet" :icon="Trash2" label="Remove" @click="isRemoving = true" />
      </template>
    </div>
    <p v-if="task.busy" class="hint" role="status">{{ task.step }}…</p>
    <p v-else-if="task.error" class="failed" role="alert">{{ task.error }}</p>
    <p v-else-if="hasResponded" class="ok" role="status">The archive answers.</p>
  </div>
</template>

<style scoped>
.node {
  padding: 0.5rem 0.5rem 0.5rem 0.9rem;
  border: 1px solid var(--line);
  border-radius: var(--radius);
  overflow-wrap: anywhere;
}
strong {
  font-weight: 600;
}
.ok {
  color: var(--ok);
}
.failed {
  color: var(--failed);
}
</style>
