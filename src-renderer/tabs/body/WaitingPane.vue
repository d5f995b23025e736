<!-- A placeholder for a view whose result is missing. -->
<script setup lang="ts">
import { MousePointerClick } from '@lucide/vue';
import StateMessage from '../../controls/StateMessage.vue';
import ViewPane from '../../controls/ViewPane.vue';
import type { Task } from '../../state/tasks';

defineProps<{ pane: string; task: Task; title: string; detail: string }>();
</script>

<template>
  <ViewPane :title="pane">
    <StateMessage v-if="task.busy" kind="busy" :title="task.step" :fraction="task.fraction" />
    <StateMessage
      v-else-if="task.error"
      kind="error"
      title="That did not work"
      :detail="task.error"
    />
    <StateMessage v-else :icon="MousePointerClick" :title :detail><slot /></StateMessage>
  </ViewPane>
</template>
