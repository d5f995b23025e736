import { compareMidlinesCall, measureMidlineCall } from '@shared/api/midline';
import { castAffine } from '@shared/geometry/affine';
import { compareShifts } from '../../workflows/compare/compare-shifts';
import { createReviewedAlignment } from '../../workflows/alignment/stored-plane';
import { measureScanMidline, toMidlineResult } from '../../workflows/midline/midline';
import { memoiseLatest } from '../memoise-latest';
import { defineRoute } from '../route';

export const routes = [
  defineRoute(measureMidlineCall, async ({ scan: id, review }, job) => {
    const scan = await job.loadScan(id);
    const reviewPlane = review && createReviewedAlignment(scan, review);
    return memoiseLatest(job, id, { name: 'midline', inputs: { reviewPlane } }, async () =>
      toMidlineResult(await measureScanMidline(scan, reviewPlane, job.progress)),
    );
  }),

  defineRoute(compareMidlinesCall, async ({ baseline, followUp, transform }, job) => {
    const visits = {
      baseline: await job.loadScan(baseline),
      followUp: await job.loadScan(followUp),
    };
    return {
      change: await compareShifts(visits, castAffine<'world', 'world'>(transform), job.progress),
    };
  }),
];
