import path from 'node:path';
import {
  findEntryCall,
  saveDecisionCall,
  undoDecisionCall,
  getWorklistVersionCall,
} from '@shared/api/worklist';
import {
  openBatch,
  readCurrentReview,
  requireScanRecord,
  saveBatchReview,
  readReviewSavedAt,
} from '../../workflows/batch/worklist/reviews';
import { computeWorklistStamp } from '../../workflows/listener/queue';
import { undoDecision } from '../../workflows/listener/undo-decision';
import { defineQuickRoute } from '../host';

export const routes = [
  defineQuickRoute(getWorklistVersionCall, ({ directory }, { grants }) =>
    computeWorklistStamp(grants.verify(directory, 'read').path),
  ),

  defineQuickRoute(findEntryCall, ({ directory, id }, { grants }) => {
    const batch = openBatch(grants.verify(directory, 'read').path);
    const record = requireScanRecord(batch, id);
    const { input, series } = record.scan;
    const source = grants.grantRead(path.join(batch.root, input), series?.uid).id;
    return {
      source,
      review: readCurrentReview(batch, record),
      savedAt: readReviewSavedAt(batch, record),
      measuresShift: Boolean(batch.settings.midline),
    };
  }),

  defineQuickRoute(saveDecisionCall, ({ directory, id, ...decision }, { grants }) => {
    const batch = openBatch(grants.verify(directory, 'read').path);
    return saveBatchReview(batch, requireScanRecord(batch, id), decision);
  }),

  defineQuickRoute(undoDecisionCall, async ({ directory, id, ...undo }, { grants }) => {
    const batch = openBatch(grants.verify(directory, 'read').path);
    return { savedAt: await undoDecision(batch, requireScanRecord(batch, id), undo) };
  }),
];
