<script setup lang="ts">
import { formatRowName, type CohortRow } from '@shared/results/cohort';
import { CircleCheck, CircleX, TriangleAlert } from '@lucide/vue';
import PanelSection from '../../controls/PanelSection.vue';
import { formatForWindow, redactText } from '../../state/settings';
import { formatLength } from '../../state/subject';

defineProps<{ scans: readonly CohortRow[] }>();

const ICONS = { ok: CircleCheck, review: TriangleAlert, failed: CircleX };

const formatScanName = (row: CohortRow): string =>
  row.series === undefined ? row.input.replace(/^.*\//, '') : `Series ${row.series}`;

function formatRole({ error, registered, movedMm }: CohortRow, index: number): string {
  if (error) return formatForWindow(error);
  if (index === 0) return 'The reference, shown here';
  if (movedMm === undefined) return 'Follows the reference';
  const distance = `${formatLength(movedMm)} mm`;
  return registered ? `Registered by ${distance}` : `Lies ${distance} from the reference`;
}
</script>

<template>
  <PanelSection :title="`One decision for ${scans.length} scans`">
    <ul data-testid="study-scans">
      <li v-for="(row, scanIndex) in scans" :key="formatRowName(row)" :class="row.verdict">
        <component :is="ICONS[row.verdict]" :aria-label="row.verdict" />
        <div>
          <p :title="redactText(formatRowName(row), '')">
            {{ redactText(formatScanName(row), `Scan ${scanIndex + 1}`) }}
          </p>
          <p class="hint">{{ formatRole(row, scanIndex) }}</p>
          <p
            v-for="(warning, index) in scanIndex > 0 ? row.warnings : []"
            :key="index"
            class="hint"
          >
            {{ formatForWindow(warning) }}
          </p>
        </div>
      </li>
    </ul>
  </PanelSection>
</template>

<style scoped>
ul {
  display: grid;
  gap: 0.5rem;
  margin: 0;
  padding: 0;
}
li {
  display: flex;
  gap: 0.5rem;
  overflow-wrap: anywhere;
}
.lucide {
  flex: none;
  margin-top: 0.15rem;
}
.ok .lucide {
  color: var(--ok);
}
.review .lucide {
  color: var(--review);
}
.failed .lucide {
  color: var(--failed);
}
</style>
