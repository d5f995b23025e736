<script setup lang="ts">
import type { Grant } from '@shared/api/contract';
import { createPlaneAlignment } from '@shared/geometry/plane';
import { computed, ref, watch } from 'vue';
import StateMessage from '../../controls/StateMessage.vue';
import TabLayout from '../../controls/TabLayout.vue';
import PlaneLine from '../../slice/PlaneLine.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import SliceView from '../../slice/SliceView.vue';
import { notifyError, dismissStudyNotices } from '../../state/notices';
import { useShortcuts } from '../../state/shortcuts';
import { createNudgeShortcuts } from '../align/nudge-keys';
import PlaneHandles from '../align/PlaneHandles.vue';
import { useCorrection } from './correction';
import DecisionBar from './DecisionBar.vue';
import EntryList from './EntryList.vue';
import EntryPanel from './EntryPanel.vue';
import { useShownScan } from './shown-scan';
import { useWorklist } from './worklist-state';
import { createUndoShortcuts } from '../../review/undo-shortcuts';
import { useFileStem, getScanStem } from '../../export/suggested-name';

const props = defineProps<{ directory: Grant }>();

const worklist = useWorklist(props.directory.id);
const shown = useShownScan(props.directory.id, worklist);
const correction = useCorrection(() => shown.scan, worklist);

useFileStem(() => shown.scan && getScanStem(shown.scan.scan));

/** A second click or key press within this time must not accept the next, unseen study. */
const MIN_DISPLAY_MS = 500;
const hasBeenDisplayed = ref(false);
watch(
  () => shown.scan,
  (scan, _, onCleanup) => {
    hasBeenDisplayed.value = false;
    const timer = scan && setTimeout(() => (hasBeenDisplayed.value = true), MIN_DISPLAY_MS);
    onCleanup(() => clearTimeout(timer));
  },
  { flush: 'sync' },
);
watch(() => worklist.current?.id, dismissStudyNotices, { flush: 'sync' });

const rows = computed(() => [
  { subtitle: 'As scanned', frame: undefined },
  {
    subtitle: 'Straightened',
    frame: correction.plane && createPlaneAlignment(correction.plane, correction.review?.pitchDeg),
  },
]);

const step = (by: number): void => worklist.goTo(worklist.index + by);

let isSaving = false;
/** Ignores the call while an earlier one is running. */
async function saveExclusively(save: () => Promise<void>): Promise<void> {
  if (isSaving) return;
  isSaving = true;
  await save().catch(notifyError);
  isSaving = false;
}

const decide = (decision: 'accepted' | 'rejected'): Promise<void> =>
  saveExclusively(async () => {
    const { scan } = shown;
    if (!scan || (decision === 'accepted' && !hasBeenDisplayed.value)) return;
    const isSaved = await correction.decide(decision);
    if (isSaved && worklist.current?.id === scan.id) step(1);
  });

const whileCorrecting = (run: () => unknown) => () => correction.active && run();
useShortcuts('Worklist', [
  { key: 'N', alias: 'J', label: 'Next scan', run: () => step(1), repeats: true },
  { key: 'Shift+N', alias: 'K', label: 'Previous scan', run: () => step(-1), repeats: true },
  { key: 'A', label: 'Accept, and go on', command: 'accept', run: () => decide('accepted') },
  { key: 'X', label: 'Reject, and go on', command: 'reject', run: () => decide('rejected') },
  { key: 'C', label: 'Correct the plane', run: correction.toggle },
  // With auto-repeat, a held key would undo every decision.
  ...createUndoShortcuts(
    () => saveExclusively(correction.undo),
    () => correction.dispatch({ type: 'redo' }),
  ).map((shortcut) => ({ ...shortcut, repeats: false })),
]);
useShortcuts('While correcting', [
  ...createNudgeShortcuts(
    () => (correction.active ? correction.plane : undefined),
    correction.commit,
  ),
  {
    key: 'R',
    label: 'Refine from here',
    command: 'refine-plane',
    run: whileCorrecting(correction.refine),
  },
  {
    key: 'Shift+R',
    label: 'Reset to automatic',
    command: 'reset-plane',
    run: whileCorrecting(correction.reset),
  },
]);
</script>

<template>
  <TabLayout v-if="worklist.current" :columns="shown.scan ? 2 : 1">
    <template #list>
      <EntryList
        :worklist
        :name="directory.name"
        :directory-id="directory.id"
        :draft-ids="correction.draftIds"
      />
    </template>
    <template v-if="shown.scan" #toolbar><SliceToolbar :volume="shown.scan.volume" /></template>
    <template v-if="shown.scan && correction.plane">
      <template v-for="{ subtitle, frame } in rows" :key="subtitle">
        <SliceView
          v-for="orientation in ['axial', 'coronal'] as const"
          :key="orientation"
          :volume="shown.scan.volume"
          :orientation
          :subtitle
          :frame
          :anatomical="!!frame"
        >
          <PlaneLine :plane="correction.plane" :faint="!!frame" />
          <PlaneHandles
            v-if="correction.active && !frame"
            :plane="correction.plane"
            @preview="correction.preview"
            @commit="correction.commit"
          />
        </SliceView>
      </template>
    </template>
    <StateMessage
      v-else-if="shown.loading.busy"
      kind="busy"
      :title="shown.loading.step"
      :fraction="shown.loading.fraction"
    />
    <StateMessage v-else kind="error" title="This scan is not open" :detail="shown.loading.error" />
    <template #panel
      ><EntryPanel :worklist :correction :patient="shown.scan?.scan.patient"
    /></template>
    <template #footer>
      <DecisionBar
        :correction
        :ready="!!shown.scan"
        :has-been-displayed
        @decide="decide"
        @step="step"
      />
    </template>
  </TabLayout>
  <StateMessage v-else-if="worklist.opening.busy" kind="busy" :title="worklist.opening.step" />
  <StateMessage
    v-else
    :kind="worklist.opening.error ? 'error' : 'empty'"
    title="There are no scans to show"
    :detail="worklist.opening.error ?? 'They appear here as they are done.'"
  />
</template>
