<!-- The scan before and after straightening, drawn off the screen for a report. -->
<script setup lang="ts">
import { capitalise } from '@shared/capitalise';
import { ORIENTATIONS, type Orientation } from '@shared/scans/series';
import { computed, shallowReactive } from 'vue';
import PlaneLine from '../slice/PlaneLine.vue';
import SliceView from '../slice/SliceView.vue';
import type { Study } from '../state/study';
import { COLOURS } from '../theme/colours';
import type { ReportPicture } from './export-kinds';
import OffScreenViews from './OffScreenViews.vue';
import { computeHeadFit } from './head-fit';

const { study } = defineProps<{ study: Study }>();

const { crosshair, rulers } = study.link;
const link = shallowReactive({ ...computeHeadFit(study), crosshair, rulers });
const replaced = computed(
  () => study.review.state.used === 'manual' && study.review.state.automatic,
);

function formatCaption(orientation: Orientation, straight: boolean): string {
  const name = capitalise(orientation);
  const key = replaced.value && orientation !== 'sagittal' ? ' (automatic plane dashed)' : '';
  return `${name}, ${straight ? 'straightened' : 'as scanned'}${key}`;
}

/** The sagittal pair is there to show a pitch. */
const sections = ORIENTATIONS.slice(0, study.pitchDeg === 0 ? 2 : 3).flatMap((orientation) =>
  [undefined, study.alignedFromWorld].map((frame) => ({
    orientation,
    frame,
    caption: formatCaption(orientation, frame !== undefined),
  })),
);
const views: InstanceType<typeof SliceView>[] = [];

const capture = (): Promise<ReportPicture[]> =>
  Promise.all(
    sections.map(async ({ caption }, index) => ({ caption, png: await views[index].capture() })),
  );

defineExpose({ capture });
</script>

<template>
  <OffScreenViews>
    <SliceView
      v-for="({ orientation, frame, caption }, index) in sections"
      :key="caption"
      :ref="(view) => (views[index] = view as (typeof views)[number])"
      :volume="study.volume"
      :orientation
      :frame
      :link
      :anatomical="!!frame"
    >
      <template v-if="orientation !== 'sagittal'">
        <PlaneLine
          v-if="replaced"
          :plane="replaced.plane"
          :colour="COLOURS.automaticPlane"
          dashed
        />
        <PlaneLine :plane="study.plane" :faint="!!frame" />
      </template>
    </SliceView>
  </OffScreenViews>
</template>
