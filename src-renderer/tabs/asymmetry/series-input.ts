import type { CallInput } from '@shared/api/contract';
import type { measureRegionsCall } from '@shared/api/regions';
import type { Study } from '../../state/study';
import type { DisplayedSeries } from '../../state/displayed-series';

/** A series, with the review and the other series, one of which may provide the brain. */
export const getSeriesInput = (
  study: Study,
  series: DisplayedSeries = study.shown,
): Pick<CallInput<typeof measureRegionsCall>, 'scan' | 'review' | 'others'> => ({
  scan: series.scan.id,
  review: study.review.state,
  others: study.members.map(({ id }) => id).filter((id) => id !== series.id),
});
