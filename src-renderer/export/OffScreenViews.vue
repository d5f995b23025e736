<!-- Lays out slice views outside the viewport, so that a report looks the same from any window. -->
<script setup lang="ts">
const {
  widthPx = 480,
  heightPx = 480,
  fontSizePx = 17,
} = defineProps<{ widthPx?: number; heightPx?: number; fontSizePx?: number }>();
</script>

<template>
  <div
    class="off-screen"
    :style="{ width: `${widthPx}px`, gridAutoRows: `${heightPx}px`, fontSize: `${fontSizePx}px` }"
    inert
    aria-hidden="true"
  >
    <slot />
  </div>
</template>

<style scoped>
.off-screen {
  position: fixed;
  top: 0;
  right: 200vw;
  display: grid;
}
</style>
