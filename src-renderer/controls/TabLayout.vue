<!-- A tab's frame: a toolbar over a grid of views, and a panel of controls on the right. -->
<script setup lang="ts">
const { columns = 1 } = defineProps<{
  /** A count of equal columns, or a CSS track list. */
  columns?: number | string;
  /** A CSS track list. Rows are equal without it. */
  rows?: string;
}>();
</script>

<template>
  <div class="tab-layout">
    <aside v-if="$slots.list" class="list"><slot name="list" /></aside>
    <div class="stage">
      <div v-if="$slots.toolbar" class="toolbar row"><slot name="toolbar" /></div>
      <div
        class="view-grid"
        :style="{
          gridTemplateColumns: typeof columns === 'number' ? `repeat(${columns}, 1fr)` : columns,
          gridTemplateRows: rows,
        }"
      >
        <slot />
      </div>
    </div>
    <aside v-if="$slots.panel" class="panel">
      <div class="scroll"><slot name="panel" /></div>
      <div v-if="$slots.footer" class="footer"><slot name="footer" /></div>
    </aside>
  </div>
</template>

<style scoped>
.tab-layout {
  display: flex;
  height: 100%;
}
.stage {
  display: flex;
  flex: 1;
  flex-direction: column;
  min-width: 0;
  container-type: inline-size;
}
.toolbar {
  flex: none;
  flex-wrap: wrap;
  padding: 0.35rem 0.6rem;
  border-bottom: 1px solid var(--line);
  background: var(--panel);
}
@container (width < 68rem) {
  .toolbar {
    --segment-padding: 0.4rem;
    column-gap: 0.3rem;
  }
}
.view-grid {
  position: relative;
  display: grid;
  flex: 1;
  grid-auto-rows: 1fr;
  gap: 3px;
  min-height: 0;
  padding: 3px;
}
.view-grid > :deep(*) {
  min-width: 0;
  min-height: 0;
}
.view-grid:has(.maximised) :deep(.view-pane:not(.maximised)) {
  display: none;
}
aside {
  flex: none;
  background: var(--panel);
}
.list {
  width: 18rem;
  overflow-y: auto;
  border-right: 1px solid var(--line);
}
.panel {
  display: flex;
  flex-direction: column;
  width: 22rem;
  contain: strict;
  border-left: 1px solid var(--line);
}
.scroll {
  flex: 1;
  overflow-y: auto;
}
.footer {
  border-top: 1px solid var(--line);
}
</style>
