import { defineAsyncComponent } from 'vue';
import type { Tab } from '../../shell/tab';

export default {
  label: 'Asymmetry',
  order: 15,
  needs: 'plane',
  component: defineAsyncComponent(() => import('./AsymmetryTab.vue')),
} satisfies Tab;
