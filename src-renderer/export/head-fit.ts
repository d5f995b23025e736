import { getViewFit } from '../slice/view-link';
import type { Study } from '../state/study';

/** As a multiple of the head's longest semi-axis. It leaves a margin for the letters. */
const FIELD_PER_SEMI_AXIS = 2.5;

/** The view fit includes the neck, the shoulders and the table, so the head's size is preferred. */
export function computeHeadFit(study: Study): ReturnType<typeof getViewFit> {
  const fit = getViewFit(study.volume);
  const pca = study.result?.showsHead ? study.result.evidence.pca : undefined;
  const fieldMm = pca ? FIELD_PER_SEMI_AXIS * Math.max(...pca.semiAxesMm) : Infinity;
  return pca && fieldMm < fit.fieldMm ? { centre: pca.centroid, fieldMm } : fit;
}
