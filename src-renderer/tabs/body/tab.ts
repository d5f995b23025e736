import { defineAsyncComponent } from 'vue';
import type { Tab } from '../../shell/tab';

export default {
  label: 'Body',
  order: 80,
  isInMenu: true,
  needs: 'scan',
  component: defineAsyncComponent(() => import('./BodyTab.vue')),
} satisfies Tab;
