import { computed } from 'vue';
import { currentStudy, currentTabId } from '../state/workspace';
import type { Tab } from './tab';

const tabModules = import.meta.glob<Tab>('../tabs/*/tab.ts', { eager: true, import: 'default' });

export const TABS = Object.entries(tabModules)
  .map(([path, tab]) => ({ ...tab, id: path.split('/')[2] }))
  .sort((a, b) => a.order - b.order);

export const currentTab = computed(
  () => TABS.find(({ id }) => id === currentTabId.value) ?? TABS[0],
);

/** A tab that needs no scan shows other patients, so the open scan's name and commands go. */
export const shownStudy = computed(() =>
  currentTab.value.needs === 'nothing' ? undefined : currentStudy.value,
);
