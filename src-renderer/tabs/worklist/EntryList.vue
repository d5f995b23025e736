<script setup lang="ts">
import type { WorklistEntry, DeliveryStatus } from '@shared/api/worklist';
import type { CohortRow } from '@shared/results/cohort';
import {
  Ban,
  CheckCheck,
  ChevronLeft,
  ChevronRight,
  CircleCheck,
  CircleX,
  PencilLine,
  TriangleAlert,
} from '@lucide/vue';
import { computed, useTemplateRef, watch } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import { formatDecimal } from '../../controls/number-text';
import { redactText, formatPatient } from '../../state/settings';
import { getEntryName } from './entry-name';
import type { WorklistOrder, WorklistState } from './worklist-state';
import { useEntryPatients } from './entry-patients';

const props = defineProps<{
  worklist: WorklistState;
  name: string;
  directoryId: string;
  draftIds: ReadonlySet<string>;
}>();

/** A cohort may have tens of thousands of entries, so only one page is rendered. */
const PAGE_SIZE = 100;
const STATUS_STYLES = {
  ok: { icon: CircleCheck, word: 'Plane found' },
  review: { icon: TriangleAlert, word: 'Needs review' },
  failed: { icon: CircleX, word: 'Failed' },
  accepted: { icon: CheckCheck, word: 'Accepted' },
  rejected: { icon: Ban, word: 'Rejected' },
  changed: { icon: PencilLine, word: 'Changed, not saved' },
};

const getRowStatus = (row: CohortRow): keyof typeof STATUS_STYLES => row.decision ?? row.verdict;
const getEntryStatus = (id: string, row: CohortRow): keyof typeof STATUS_STYLES =>
  props.draftIds.has(id) ? 'changed' : getRowStatus(row);
const first = computed(() => PAGE_SIZE * Math.floor(props.worklist.index / PAGE_SIZE));
const page = computed(() => props.worklist.entries.slice(first.value, first.value + PAGE_SIZE));

const summary = computed(() => {
  const states = props.worklist.entries.map(({ row }) => getRowStatus(row));
  const count = (...statuses: string[]): number =>
    states.filter((status) => statuses.includes(status)).length;
  return `${count('failed')} failed · ${count('review')} to review · ${count('accepted', 'rejected')} decided`;
});

const DELIVERY_LABELS: Record<DeliveryStatus, string> = {
  unsent: 'not sent',
  waiting: 'waiting to be sent',
  'partly-sent': 'partly sent',
  sent: 'sent',
  refused: 'refused by the archive',
};

const patients = useEntryPatients(props.directoryId, () => page.value);
const formatEntryTitle = (entry: WorklistEntry): string =>
  formatPatient(patients.get(entry.id) ?? {}) || getEntryName(entry);

function formatDetail({ id, row, scans, delivery }: WorklistEntry): string {
  const { word } = STATUS_STYLES[getEntryStatus(id, row)];
  const parts = [
    row.used === 'manual' && !props.draftIds.has(id) ? `${word}, corrected` : word,
    delivery && DELIVERY_LABELS[delivery],
    scans && `${scans.length} scans`,
    // The row's shift is that of the previous plane until a correction has been applied.
    !props.draftIds.has(id) &&
      !props.worklist.pendingIds.has(id) &&
      row.shiftMm !== undefined &&
      `shift\u00a0${formatDecimal(row.shiftMm, 1)}\u00a0mm${row.shiftVerdict === 'ok' ? '' : '?'}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

const hasShifts = computed(() => props.worklist.entries.some(({ row }) => row.shiftVerdict));

function sort({ target }: Event): void {
  const select = target as HTMLSelectElement;
  props.worklist.sortBy(select.value as WorklistOrder);
  // A focused select would consume the letter shortcuts.
  select.blur();
}

const list = useTemplateRef('list');
watch(
  () => props.worklist.current?.id,
  () => list.value?.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' }),
  { flush: 'post' },
);
</script>

<template>
  <nav class="entries" aria-label="Scans">
    <header>
      <h2 class="truncate">{{ redactText(name, 'Cohort') }}</h2>
      <p class="hint" data-testid="tally">{{ summary }}</p>
      <select v-if="hasShifts" aria-label="Order" :value="worklist.order" @change="sort">
        <option value="priority">Most in need of review first</option>
        <option value="shift">Largest midline shift first</option>
      </select>
    </header>
    <div ref="list" class="grow page">
      <button
        v-for="(entry, index) in page"
        :key="entry.id"
        :class="['list-item', getEntryStatus(entry.id, entry.row)]"
        :aria-current="first + index === worklist.index"
        @click="worklist.goTo(first + index)"
      >
        <component
          :is="STATUS_STYLES[getEntryStatus(entry.id, entry.row)].icon"
          aria-hidden="true"
        />
        <span class="grow">
          <span class="name truncate">
            <bdi>{{
              redactText(
                formatEntryTitle(entry),
                `${entry.scans ? 'Study' : 'Scan'} ${first + index + 1}`,
              )
            }}</bdi>
          </span>
          <span class="hint">{{ formatDetail(entry) }}</span>
        </span>
      </button>
    </div>
    <footer v-if="worklist.entries.length > PAGE_SIZE" class="row">
      <AppButton
        kind="quiet"
        :icon="ChevronLeft"
        label="Previous page"
        :disabled="first === 0"
        @click="worklist.goTo(first - PAGE_SIZE)"
      />
      <span class="grow hint numeric">{{ first + 1 }} to {{ first + page.length }}</span>
      <AppButton
        kind="quiet"
        :icon="ChevronRight"
        label="Next page"
        :disabled="first + PAGE_SIZE >= worklist.entries.length"
        @click="worklist.goTo(first + PAGE_SIZE)"
      />
    </footer>
  </nav>
</template>

<style scoped>
.entries {
  display: flex;
  flex-direction: column;
  height: 100%;
}
header {
  padding: 0.7rem 1rem;
  border-bottom: 1px solid var(--line);
}
select {
  width: 100%;
  margin-top: 0.4rem;
}
h2 {
  font-size: 1rem;
}
.page {
  min-height: 0;
  padding: 0.4rem;
  overflow-y: auto;
}
/* A long path is truncated at its start, because its end identifies the scan. */
.name {
  display: block;
  direction: rtl;
}
footer {
  padding: 0.3rem;
  border-top: 1px solid var(--line);
  text-align: center;
}
.ok .lucide {
  color: var(--ok);
}
:is(.review, .changed) .lucide {
  color: var(--review);
}
.failed .lucide {
  color: var(--failed);
}
:is(.accepted, .rejected) .lucide {
  color: var(--muted);
}
</style>
