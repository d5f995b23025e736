<!-- Each region's volume and mean on both sides, with the sides in the same order as in the slices. -->
<script setup lang="ts">
import { getReviewReasons } from '@shared/diagnostics/quality';
import type { RegionRow } from '@shared/results/region-result';
import { Download } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import { formatDecimal } from '../../controls/number-text';
import StateMessage from '../../controls/StateMessage.vue';
import { formatForWindow, redactText, settings } from '../../state/settings';
import { useStudy } from '../../state/workspace';
import IndexBar from './IndexBar.vue';
import { SIDE_COLOURS } from './region-masks';
import type { RegionState } from './region-state';

const { state } = defineProps<{ state: RegionState }>();
const emit = defineEmits<{ select: [name: string | undefined] }>();

/** A narrower scale would exaggerate noise, and a wider one would hide all but the largest bar. */
const MIN_LIMIT_PERCENT = 10;
const MAX_LIMIT_PERCENT = 60;
const SIDE_NAMES = { left: 'Left', right: 'Right' };

/** Three significant digits, including trailing zeros, so that a column's decimal points align. */
const formatMean = (mean: number): string =>
  Math.abs(mean) >= 100 ? formatDecimal(mean, 0) : mean.toPrecision(3).replace('-', '−');

const QUANTITIES = [
  {
    title: 'Volume, mL',
    formatValue: ({ volumeMl }: RegionRow['left']) => formatDecimal(volumeMl, 1),
    getIndex: (row: RegionRow) => row.volumeIndex,
    getRange: (row: RegionRow) => row.healthyVolumeIndex,
  },
  {
    title: useStudy().scan.hounsfield ? 'Mean, HU' : 'Mean',
    formatValue: ({ mean }: RegionRow['left']) => (mean === null ? '' : formatMean(mean)),
    getIndex: (row: RegionRow) => row.meanIndex,
    getRange: (row: RegionRow) => row.healthyMeanIndex,
  },
];

const result = computed(() => state.response?.result);
const rows = computed(() => result.value?.regions ?? []);
const sides = computed(() =>
  settings.convention === 'radiological'
    ? (['right', 'left'] as const)
    : (['left', 'right'] as const),
);
const quantities = computed(() =>
  QUANTITIES.map((quantity) => {
    const values = rows.value.flatMap((row) => {
      const { min = 0, max = 0 } = quantity.getRange(row) ?? {};
      return [quantity.getIndex(row) ?? 0, min, max].map(Math.abs);
    });
    const limit = 10 * Math.ceil(Math.max(MIN_LIMIT_PERCENT, ...values) / 10);
    return { ...quantity, limit: Math.min(MAX_LIMIT_PERCENT, limit) };
  }),
);
const diagnostics = computed(() =>
  state.response
    ? [...getReviewReasons(state.response.result.quality), ...state.response.warnings]
    : [],
);
const headCount = computed(() =>
  Math.max(
    0,
    ...rows.value.map((row) => (row.healthyVolumeIndex ?? row.healthyMeanIndex)?.headCount ?? 0),
  ),
);
</script>

<template>
  <section class="regions" aria-label="Regions">
    <StateMessage
      v-if="!result && state.task.busy"
      kind="busy"
      :title="state.task.step"
      :fraction="state.task.fraction"
    />
    <StateMessage v-else-if="!result" title="No regions yet" :detail="state.task.error">
      <AppButton @click="state.measureRegions">Try again</AppButton>
    </StateMessage>
    <StateMessage
      v-else-if="result.quality.verdict === 'failed'"
      title="The regions could not be measured"
      :detail="formatForWindow(...diagnostics)"
    />
    <template v-else>
      <p v-if="diagnostics.length > 0" class="hint warning" role="status">
        {{ formatForWindow(...diagnostics) }}
      </p>
      <table class="data-table">
        <thead>
          <tr>
            <th rowspan="2" scope="col">Region</th>
            <th
              v-for="{ title } in quantities"
              :key="title"
              colspan="3"
              scope="colgroup"
              class="group"
            >
              {{ title }}
            </th>
          </tr>
          <tr>
            <template v-for="{ title, limit } in quantities" :key="title">
              <th
                v-for="side in sides"
                :key="side"
                scope="col"
                class="number"
                :style="{ color: SIDE_COLOURS[side] }"
              >
                {{ SIDE_NAMES[side] }}
              </th>
              <th scope="col" class="index">Index, ±{{ limit }}%</th>
            </template>
          </tr>
        </thead>
        <tbody>
          <tr
            v-for="row in rows"
            :key="row.name"
            :aria-selected="row.name === state.selectedName"
            @click="emit('select', row.name === state.selectedName ? undefined : row.name)"
          >
            <th scope="row">
              <button type="button">{{ row.name }}{{ row.truncated ? ' †' : '' }}</button>
            </th>
            <template
              v-for="{ title, limit, formatValue, getIndex, getRange } in quantities"
              :key="title"
            >
              <td v-for="side in sides" :key="side" class="number" :data-side="side">
                {{ formatValue(row[side]) }}
              </td>
              <td>
                <IndexBar
                  v-if="getIndex(row) !== null"
                  :index="getIndex(row)!"
                  :range="getRange(row)"
                  :limit
                />
              </td>
            </template>
          </tr>
        </tbody>
      </table>
      <footer class="row">
        <p class="hint grow">
          A bar points to the larger side.
          <template v-if="headCount > 0">
            The grey band is the range in only {{ headCount }} healthy heads, so an index outside it
            (*) need not be abnormal.
          </template>
          <template v-else>No healthy range was measured for this kind of scan.</template>
          <template v-if="rows.some(({ truncated }) => truncated)">
            † Part of the region is outside the scan.
          </template>
          <template v-if="result.reference">
            The regions were found in {{ redactText(result.reference, 'another series') }}.
          </template>
        </p>
        <AppButton :icon="Download" label="Save the table" @click="state.save('table')"
          >Table</AppButton
        >
        <AppButton :icon="Download" label="Save the label map" @click="state.save('labels')"
          >Labels</AppButton
        >
      </footer>
    </template>
  </section>
</template>

<style scoped>
.regions {
  display: flex;
  flex-direction: column;
  grid-column: 1 / -1;
  overflow: auto;
  background: var(--panel);
}
.view-grid:has(.maximised) > .regions {
  display: none;
}
.regions > :is(p, footer) {
  padding: 0.4rem 0.5rem;
}
.warning {
  color: var(--review);
}
.data-table :is(th, td) {
  padding: 0.15rem 0.4rem;
  white-space: nowrap;
}
thead {
  position: sticky;
  top: 0;
  z-index: 1;
  background: var(--panel);
}
tbody tr:hover {
  background: var(--hover);
  cursor: pointer;
}
tbody button {
  padding: 0;
  color: var(--text);
  text-align: left;
}
tbody button::first-letter {
  text-transform: uppercase;
}
.data-table .number {
  text-align: right;
}
.data-table :is(.group, th.index) {
  text-align: center;
}
th.index {
  width: 28%;
}
@container (width >= 46rem) {
  footer {
    position: sticky;
    bottom: 0;
    background: var(--panel);
  }
}
@container (width < 46rem) {
  .data-table {
    font-size: 0.9rem;
  }
  .data-table :is(th, td) {
    padding-inline: 0.2rem;
  }
  .data-table tbody th {
    white-space: normal;
  }
}
</style>
