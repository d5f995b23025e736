import { getEntryPatientCall, type WorklistEntry } from '@shared/api/worklist';
import type { PatientDetails } from '@shared/api/scans';
import { onScopeDispose, shallowReactive, watch } from 'vue';
import { request } from '../../api/client';
import { enqueueBackgroundTask } from '../../shell/background-queue';

/** The patients of a listener's entries, by entry id. Their names are opaque keys. */
export function useEntryPatients(
  directory: string,
  getEntries: () => readonly WorklistEntry[],
): ReadonlyMap<string, PatientDetails> {
  const patients = shallowReactive(new Map<string, PatientDetails>());
  const requestedIds = new Set<string>();
  const abortController = new AbortController();

  async function loadPatient(id: string): Promise<void> {
    abortController.signal.throwIfAborted();
    patients.set(id, await request(getEntryPatientCall, { directory, id }, abortController));
  }

  watch(
    getEntries,
    (entries) => {
      for (const { id, delivery } of entries) {
        if (!delivery || requestedIds.has(id)) continue;
        requestedIds.add(id);
        // A failed request is repeated at the next change of the list.
        enqueueBackgroundTask(() => loadPatient(id)).catch(() => requestedIds.delete(id));
      }
    },
    { immediate: true },
  );
  onScopeDispose(() => abortController.abort());
  return patients;
}
