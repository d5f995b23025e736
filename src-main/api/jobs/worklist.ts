import { applyDecisionsCall, openWorklistCall, getEntryPatientCall } from '@shared/api/worklist';
import { openBatch } from '../../workflows/batch/worklist/reviews';
import { applyBatchReviews, readWorklist } from '../../workflows/batch/worklist/worklist';
import { withForwardingStatus } from '../../workflows/listener/worklist-records';
import { defineRoute } from '../route';
import { readEntryPatient } from '../../workflows/batch/worklist/entry-patient';

export const routes = [
  defineRoute(openWorklistCall, ({ directory }, job) => {
    const batch = openBatch(job.getSourcePath(directory));
    const { entries, behind } = readWorklist(batch);
    return { entries: entries.map((entry) => withForwardingStatus(batch.output, entry)), behind };
  }),

  defineRoute(getEntryPatientCall, ({ directory, id }, job) =>
    readEntryPatient(openBatch(job.getSourcePath(directory)), id),
  ),
  defineRoute(applyDecisionsCall, async ({ directory, ids }, job) => {
    const batch = openBatch(job.getSourcePath(directory));
    const entries = await applyBatchReviews(batch, ids, job.progress);
    return entries.map((entry) => withForwardingStatus(batch.output, entry));
  }),
];
