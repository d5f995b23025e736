<script setup lang="ts">
import ModalDialog from '../controls/ModalDialog.vue';
import { session } from '../state/settings';
import { listActiveShortcutGroups, findShortcut, type Shortcut } from '../state/shortcuts';
import { formatShortcutKey } from './key-text';

const emit = defineEmits<{ close: [] }>();

const ON_A_VIEW = [
  { key: 'Wheel, or ↑ ↓', label: 'Scroll through slices' },
  { key: 'Ctrl+wheel, or + −', label: 'Zoom' },
  { key: 'Right drag', label: 'Window and level' },
  { key: 'Middle or Shift+drag', label: 'Pan' },
  { key: 'Double-click, or Enter', label: 'Maximise or restore' },
];

/** If two groups bind a key, the first takes precedence. */
const isEffective = (shortcut: Shortcut): boolean =>
  findShortcut(({ key }) => key === shortcut.key) === shortcut;

const groups = [
  ...listActiveShortcutGroups().map(({ name, shortcuts }) => ({
    name,
    shortcuts: shortcuts
      .filter(isEffective)
      .flatMap(({ key, label }) => (key ? { key, label } : [])),
  })),
  { name: 'On a view', shortcuts: ON_A_VIEW },
];
</script>

<template>
  <ModalDialog title="Keys and mouse" width="68rem" @close="emit('close')">
    <div class="groups" tabindex="-1" autofocus>
      <section v-for="{ name, shortcuts } in groups" :key="name">
        <h3>{{ name }}</h3>
        <p v-for="{ key, label } in shortcuts" :key class="row">
          <span class="grow">{{ label }}</span>
          <kbd>{{ formatShortcutKey(key) }}</kbd>
        </p>
      </section>
    </div>
    <template #footer>
      <p class="grow hint">
        Midplane {{ session?.version }}. For research only, not for diagnosis. It speaks only to
        archives that you name.
      </p>
    </template>
  </ModalDialog>
</template>

<style scoped>
.groups {
  columns: 3;
  column-gap: 2.4rem;
  outline: 0;
}
section {
  padding-bottom: 1rem;
  break-inside: avoid;
}
h3 {
  margin-bottom: 0.3rem;
  font-size: 1rem;
  font-weight: 600;
  color: var(--accent);
}
.row {
  padding: 0.13rem 0;
}
</style>
