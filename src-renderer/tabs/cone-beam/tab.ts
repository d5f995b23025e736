import { defineAsyncComponent } from 'vue';
import type { Tab } from '../../shell/tab';

export default {
  label: 'Cone beam',
  order: 90,
  isInMenu: true,
  needs: 'nothing',
  component: defineAsyncComponent(() => import('./ConeBeamTab.vue')),
} satisfies Tab;
