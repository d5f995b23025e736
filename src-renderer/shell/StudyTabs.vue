<!-- Holds the tabs of the shown series, so that all their state goes when another is shown. -->
<script setup lang="ts">
import { computed, provide } from 'vue';
import AppButton from '../controls/AppButton.vue';
import StateMessage from '../controls/StateMessage.vue';
import type { Study } from '../state/study';
import { STUDY } from '../state/workspace';
import type { Tab } from './tab';
import { useFileStem, getScanStem } from '../export/suggested-name';

const props = defineProps<{ study: Study; tab: Tab }>();
provide(STUDY, props.study);
useFileStem(() => (props.tab.needs === 'nothing' ? undefined : getScanStem(props.study.scan)));

const waiting = computed(() => props.tab.needs === 'plane' && !props.study.review.hasPlane);
</script>

<template>
  <KeepAlive>
    <component :is="tab.component" v-if="tab.needs !== 'nothing' && !waiting" :key="tab.label" />
  </KeepAlive>
  <StateMessage
    v-if="waiting && study.detecting.busy"
    kind="busy"
    :title="study.detecting.step"
    :fraction="study.detecting.fraction"
  />
  <StateMessage
    v-else-if="waiting"
    title="This tab needs the plane"
    :detail="study.detecting.error"
  >
    <AppButton kind="primary" @click="study.detect()">Find the plane</AppButton>
  </StateMessage>
</template>
