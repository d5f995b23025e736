<script setup lang="ts">
import { getThumbnailCall } from '@shared/api/scans';
import { ImageOff } from '@lucide/vue';
import { onBeforeUnmount, onMounted, ref, useTemplateRef } from 'vue';
import { request } from '../api/client';
import { paintGrey } from '../slice/layers';
import { enqueueBackgroundTask } from './background-queue';

const props = defineProps<{ scan: string }>();

const canvas = useTemplateRef('canvas');
const failed = ref(false);

async function draw(): Promise<void> {
  if (!canvas.value) return;
  const { width, height, pixels } = await request(getThumbnailCall, { scan: props.scan });
  const image = new ImageData(width, height);
  paintGrey(image.data, Float32Array.from(pixels), { level: 127.5, width: 255 });
  if (!canvas.value) return;
  Object.assign(canvas.value, { width, height }).getContext('2d')?.putImageData(image, 0, 0);
}

// A directory may contain hundreds of series, so only the visible ones are read.
const observer = new IntersectionObserver(([{ isIntersecting }]) => {
  if (!isIntersecting) return;
  observer.disconnect();
  enqueueBackgroundTask(draw).catch(() => (failed.value = true));
});
onMounted(() => observer.observe(canvas.value!));
onBeforeUnmount(() => observer.disconnect());
</script>

<template>
  <span class="thumbnail">
    <ImageOff v-if="failed" aria-label="No preview" />
    <canvas v-else ref="canvas" />
  </span>
</template>

<style scoped>
.thumbnail {
  display: grid;
  flex: none;
  grid-template: 100% / 100%;
  place-items: center;
  width: 4rem;
  height: 4rem;
  overflow: hidden;
  border-radius: 0.3rem;
  background: var(--canvas);
  color: var(--muted);
}
canvas {
  width: 100%;
  height: 100%;
  object-fit: contain;
}
</style>
