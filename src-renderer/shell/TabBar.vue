<script setup lang="ts">
import { ChevronDown } from '@lucide/vue';
import { computed, useTemplateRef } from 'vue';
import { showTab } from '../state/workspace';
import PopoverMenu from './PopoverMenu.vue';
import { TABS, currentTab } from './tabs';

const NUMBERED_TABS = TABS.map((tab, index) => ({ ...tab, key: index + 1 }));
const BAR_TABS = NUMBERED_TABS.filter(({ isInMenu }) => !isInMenu);
const MENU_TABS = NUMBERED_TABS.filter(({ isInMenu }) => isInMenu);
const MENU_LABEL = MENU_TABS.map(({ label }) => label).join(' and ');

const tabList = useTemplateRef('tabList');
/** While a tab of the menu is shown, the first tab takes the keyboard focus. */
const focusIndex = computed(() =>
  Math.max(
    0,
    BAR_TABS.findIndex(({ id }) => id === currentTab.value.id),
  ),
);

function moveSelection(offset: number): void {
  const index = (focusIndex.value + offset + BAR_TABS.length) % BAR_TABS.length;
  showTab(BAR_TABS[index].id);
  tabList.value?.querySelectorAll('button')[index].focus();
}
</script>

<template>
  <nav class="tabs">
    <div
      ref="tabList"
      class="tabs"
      role="tablist"
      @keydown.left.exact.prevent="moveSelection(-1)"
      @keydown.right.exact.prevent="moveSelection(1)"
    >
      <button
        v-for="({ id, label, key }, index) in BAR_TABS"
        :key="id"
        role="tab"
        :class="{ selected: id === currentTab.id }"
        :title="`${label} (${key})`"
        :aria-selected="id === currentTab.id"
        :tabindex="index === focusIndex ? 0 : -1"
        @click="showTab(id)"
      >
        {{ label }}
      </button>
    </div>
    <PopoverMenu
      :class="['menu', { selected: currentTab.isInMenu }]"
      data-testid="more-tabs"
      :icon="ChevronDown"
      :label="MENU_LABEL"
      :text="currentTab.isInMenu ? currentTab.label : 'More'"
      closes-on-click
    >
      <button
        v-for="{ id, label, key } in MENU_TABS"
        :key="id"
        class="list-item"
        :aria-current="id === currentTab.id"
        @click="showTab(id)"
      >
        <span class="grow">{{ label }}</span>
        <kbd>{{ key }}</kbd>
      </button>
    </PopoverMenu>
  </nav>
</template>

<style scoped>
.tabs {
  display: flex;
}
[role='tab'] {
  padding: 0 0.9rem;
  font-weight: 500;
  color: var(--muted);
  white-space: nowrap;
}
[role='tab']:hover,
.selected,
[role='tab'].selected,
.selected > :deep(.button) {
  color: var(--text);
}
.selected {
  box-shadow: inset 0 -2px var(--accent);
}
.menu {
  align-items: center;
}
.menu > :deep(.button) {
  flex-direction: row-reverse;
}
.menu > :deep(.sheet) {
  width: 13rem;
}
</style>
