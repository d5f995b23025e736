import type { SendRefusal } from '@shared/diagnostics/messages/window';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { SavedNode } from '@shared/archive/archive-node';
import { computed, ref, shallowRef } from 'vue';
import { showWarning } from '../state/notices';
import { seriesList } from '../state/series-list';
import { usePreference, formatForWindow } from '../state/settings';
import type { Study } from '../state/study';

export const archiveDialog = ref<'search' | 'send'>();
export const showArchiveSearchDialog = (): void => void (archiveDialog.value = 'search');

export const savedNodes = shallowRef<readonly SavedNode[]>([]);
export const nodeSelectOptions = computed(() =>
  savedNodes.value.map(({ name }) => ({ value: name, label: name })),
);

/** The first is the default. */
export const CACHE_LIMITS_GB = [5, 1, 2, 10, 20, 50, 100];
export const cacheLimitGb = usePreference('studyCacheGb', CACHE_LIMITS_GB);
export const getCacheLimitBytes = (): number => cacheLimitGb.value * 1e9;

export const getOpenScanIds = (): string[] => seriesList.value.map(({ id }) => id);

function findSendRefusal(study?: Study): SendRefusal | undefined {
  if (!study) return 'no-study';
  const { reference, review } = study;
  if (reference.scan.mirrored) return 'mirrored';
  if (review.saving === 'conflict') return 'conflict';
  if (review.state.decision !== 'accepted' || review.isMeasuring) return 'not-accepted';
  return undefined;
}

export function getSendRefusalReason(study: Study): string | undefined {
  const reason = findSendRefusal(study);
  return reason && formatForWindow(createDiagnostic('window.send-refused', { reason }));
}

export function showSendDialog(study?: Study): void {
  const reason = findSendRefusal(study);
  if (reason) showWarning(createDiagnostic('window.send-refused', { reason }));
  else archiveDialog.value = 'send';
}

export const formatCountWithNoun = (
  count: number,
  singular: string,
  plural = `${singular}s`,
): string => `${count} ${count === 1 ? singular : plural}`;
