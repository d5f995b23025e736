<!-- An axial slice through each finding with its outline, drawn off the screen for a report. -->
<script setup lang="ts">
import { findAsymmetryCall, type AsymmetryResponse } from '@shared/api/asymmetry';
import { MAX_FINDING_PICTURES } from '@shared/api/exports';
import { getFindingReview, type ReviewedFinding } from '@shared/results/reviewed-findings';
import { nextTick, shallowReactive, shallowRef, useTemplateRef } from 'vue';
import { request, type RequestOptions } from '../api/client';
import PlaneLine from '../slice/PlaneLine.vue';
import SliceView from '../slice/SliceView.vue';
import type { Study } from '../state/study';
import FindingOutlines from '../tabs/asymmetry/FindingOutlines.vue';
import type { ReportPicture } from './export-kinds';
import OffScreenViews from './OffScreenViews.vue';
import { computeHeadFit } from './head-fit';
import { getSeriesInput } from '../tabs/asymmetry/series-input';
import type { DisplayedSeries } from '../state/displayed-series';

const { study, series } = defineProps<{ study: Study; series: DisplayedSeries }>();

const link = shallowReactive({
  ...computeHeadFit(study),
  crosshair: study.link.crosshair,
  rulers: [],
});
const response = shallowRef<AsymmetryResponse>();
const view = useTemplateRef('view');

const formatCaption = ({ number, measured }: ReviewedFinding): string =>
  `${number ? `Finding ${number}` : 'Dismissed'}, ${measured.side}`;

/** Empty unless the review includes the findings of `series`. */
async function capture(options: RequestOptions): Promise<ReportPicture[]> {
  const findingReview = getFindingReview(study.review.state, series.scan.fingerprint);
  if (!findingReview) return [];
  const input = { ...getSeriesInput(study, series), ...findingReview.options };
  response.value = await request(findAsymmetryCall, input, options);
  const findings = response.value.reviewedFindings
    .toSorted((a, b) => Number(!a.reported) - Number(!b.reported))
    .slice(0, MAX_FINDING_PICTURES);
  const pictures: ReportPicture[] = [];
  for (const finding of findings) {
    link.crosshair = (finding.reported ?? finding.measured).centre;
    await nextTick();
    pictures.push({ caption: formatCaption(finding), png: await view.value!.capture() });
  }
  return pictures;
}

defineExpose({ capture });
</script>

<template>
  <OffScreenViews class="findings" :font-size-px="19">
    <SliceView
      ref="view"
      orientation="axial"
      anatomical
      :volume="series.volume"
      :frame="study.alignedFromWorld"
      :link
    >
      <PlaneLine :plane="study.plane" faint />
      <FindingOutlines v-if="response" :response />
    </SliceView>
  </OffScreenViews>
</template>

<style scoped>
/* The picture is printed at about a third of this width. */
.findings :deep(.mask-outline) {
  stroke-width: 2.5;
}
</style>
