<!-- Baseline, follow-up and both at once, cut in the open scan's straightened frame. -->
<script setup lang="ts">
import { formatVisitTime } from '@shared/scans/visit-order';
import type { OpenedScan } from '@shared/api/scans';
import { computed } from 'vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import TabLayout from '../../controls/TabLayout.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import SliceView from '../../slice/SliceView.vue';
import { usePreference, redactText } from '../../state/settings';
import { useStudy } from '../../state/workspace';
import CompareExport from './CompareExport.vue';
import { ROLES, ROLE_NAMES, useComparison, type ShownVisit } from './comparison';
import { useLinkedWindows } from './linked-windows';
import MatchVerdict from './MatchVerdict.vue';
import type { OtherVisit } from './other-visit';
import { useOverlay } from './overlay';
import OverlayControls from './OverlayControls.vue';
import RegistrationControls from './RegistrationControls.vue';
import ShiftChange from './ShiftChange.vue';
import VisitList from './VisitList.vue';
import VisitOrder from './VisitOrder.vue';

const { scan, other } = defineProps<{ scan: OpenedScan; other: OtherVisit }>();

type Placement = Omit<InstanceType<typeof SliceView>['$props'], 'orientation'>;

const LOWER_ROWS = [
  { value: 'coronal', label: 'Coronal' },
  { value: 'sagittal', label: 'Sagittal' },
] as const;

const study = useStudy();
const comparison = useComparison(study, scan, other.options);
const overlay = useOverlay(comparison);
useLinkedWindows(comparison);
const lowerRow = usePreference(
  'compareLowerRow',
  LOWER_ROWS.map(({ value }) => value),
);

const registered = computed(() => comparison.match?.transform !== undefined);
const rows = computed(() => [
  { value: 'axial', label: 'Axial' } as const,
  ...LOWER_ROWS.filter(({ value }) => value === lowerRow.value),
]);
const isAligned = computed(() => {
  const { used, automatic } = study.review.state;
  return study.review.hasPlane && (used === 'manual' || automatic?.quality.verdict !== 'failed');
});

/** Until it is registered, the other scan has a world of its own, and scrolls alone. */
function getViewProps({ scan: own, volume, transform }: ShownVisit): Placement {
  if (own !== study.scan && !transform) return { volume };
  const frame = isAligned.value ? study.alignedFromWorld : undefined;
  return { volume, transform, frame, anatomical: isAligned.value, link: study.link };
}

function formatCaption({ scan: own, transform }: ShownVisit): string {
  const parts = [
    own !== study.scan && !transform && 'Not registered',
    redactText(formatVisitTime(own.patient), ''),
    !comparison.isOrderKnown && 'Order not confirmed',
  ];
  return parts.filter(Boolean).join(' · ');
}
</script>

<template>
  <TabLayout :columns="registered ? 3 : 2" rows="1fr 1fr">
    <template #toolbar>
      <SliceToolbar :volume="study.volume" />
      <span class="grow" />
      <SegmentedControl v-model="lowerRow" label="Lower row" :options="LOWER_ROWS" />
    </template>

    <template v-for="{ value: orientation, label } in rows" :key="orientation">
      <SliceView
        v-for="role in ROLES"
        :key="role"
        v-bind="getViewProps(comparison[role])"
        :caption="formatCaption(comparison[role])"
        :orientation
        :title="ROLE_NAMES[role]"
        :subtitle="label"
      />
      <SliceView
        v-if="registered"
        v-bind="getViewProps(comparison.baseline)"
        :orientation
        :title="overlay.title"
        :subtitle="label"
        :layers="overlay.layers"
        :caption="overlay.caption"
      />
    </template>

    <template #panel>
      <VisitOrder v-if="!comparison.isOrderKnown" :comparison />
      <MatchVerdict :comparison />
      <OverlayControls
        v-if="registered"
        :overlay
        :hounsfield="comparison.baseline.scan.hounsfield"
      />
      <ShiftChange :comparison />
      <VisitList :comparison :other />
      <RegistrationControls :comparison />
    </template>
    <template v-if="registered" #footer><CompareExport :comparison /></template>
  </TabLayout>
</template>
