<!-- The slice of the midline shift with its calliper, drawn off the screen for a report. -->
<script setup lang="ts">
import { computeSliceFromWorld } from '@shared/results/calliper';
import { add, distance, scale } from '@shared/geometry/vector';
import { nextTick, shallowRef, useTemplateRef } from 'vue';
import type { RequestOptions } from '../api/client';
import SliceView from '../slice/SliceView.vue';
import { createLink } from '../slice/view-link';
import type { Study } from '../state/study';
import ShiftCalliper from '../tabs/align/ShiftCalliper.vue';
import type { ReportPicture } from './export-kinds';
import OffScreenViews from './OffScreenViews.vue';
import { loadReportedShift, type ReportedShift } from './reported-shift';

const { study } = defineProps<{ study: Study }>();

const CAPTION = 'Midline shift: the falx line and the calliper';
/** The picture's width, as a multiple of the falx line. */
const WIDTH_PER_FALX = 1.2;

const link = createLink(study.reference.volume);
const shift = shallowRef<ReportedShift>();
const view = useTemplateRef('view');

/** Undefined if the report has no shift to show. */
async function capture(options: RequestOptions): Promise<ReportPicture | undefined> {
  shift.value = await loadReportedShift(study, options);
  if (!shift.value) return undefined;
  const { calliper, falx } = shift.value.placed;
  link.crosshair = calliper[1];
  link.centre = scale(add(...falx), 0.5);
  link.fieldMm = WIDTH_PER_FALX * distance(...falx);
  await nextTick();
  return { caption: CAPTION, png: await view.value!.capture() };
}

defineExpose({ capture });
</script>

<template>
  <OffScreenViews :width-px="520" :height-px="720">
    <SliceView
      ref="view"
      orientation="axial"
      anatomical
      hides-position
      :volume="study.reference.volume"
      :frame="shift && computeSliceFromWorld(shift.placed)"
      :link
    >
      <ShiftCalliper v-if="shift" :editor="shift" :placed="shift.placed" :adjustable="false" />
    </SliceView>
  </OffScreenViews>
</template>
