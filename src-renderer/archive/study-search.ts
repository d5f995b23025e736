import { fetchStudyCall, findStudiesCall, type FetchedStudy } from '@shared/api/archive';

import type { FoundStudies, FoundStudy } from '@shared/archive/archive';
import { reactive, shallowRef, watch, type Ref } from 'vue';
import { request } from '../api/client';
import { redactText } from '../state/settings';
import { useTask, type Task } from '../state/tasks';
import { getCacheLimitBytes, savedNodes, getOpenScanIds } from './archive-state';
import { maskPatientDetails } from './masked-text';

export interface StudySearch {
  readonly terms: Record<'patientName' | 'patientId' | 'accession' | 'from' | 'to', string>;
  readonly searchResult: Readonly<Ref<FoundStudies | undefined>>;
  readonly searching: Task;
  readonly fetching: Task;
  search(): Promise<void>;
  /** Undefined unless every image of the study has arrived. */
  fetch(study: FoundStudy): Promise<FetchedStudy | undefined>;
  /** Masks patient details in an archive's message while they are hidden. */
  maskMessage(text: string): string;
}

export function useStudySearch(node: Readonly<Ref<string>>): StudySearch {
  const terms = reactive({ patientName: '', patientId: '', accession: '', from: '', to: '' });
  const searchResult = shallowRef<FoundStudies>();
  const searching = useTask();
  const fetching = useTask();
  let details: (string | undefined)[] = [];

  function clearResults(): void {
    searching.cancel();
    fetching.cancel();
    searchResult.value = undefined;
  }
  // One archive's studies must not be listed under another's name.
  watch([node, savedNodes], clearResults);

  return {
    terms,
    searchResult,
    searching,
    fetching,
    async search() {
      clearResults();
      const { from, to, ...identifiers } = terms;
      details = Object.values(terms);
      const query = {
        ...identifiers,

        date: from || to ? `${from}..${to}` : undefined,
      };
      const result = await searching.run('Waiting for the archive', (options) =>
        request(findStudiesCall, { node: node.value, query }, options),
      );
      if (result) searchResult.value = result;
    },
    fetch(study) {
      details.push(study.patientName, study.patientId, study.accession);
      const input = {
        node: node.value,
        study,
        limitBytes: getCacheLimitBytes(),
        open: getOpenScanIds(),
      };
      return fetching.run('Waiting for the archive', (options) =>
        request(fetchStudyCall, input, options),
      );
    },
    maskMessage: (text) => redactText(text, maskPatientDetails(text, details)),
  };
}
