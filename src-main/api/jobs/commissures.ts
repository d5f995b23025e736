import {
  placeCommissuresCall,
  readCommissuresCall,
  saveCommissuresCall,
} from '@shared/api/commissures';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { formatMarkups, readMarkups } from '../../io/results/markups';
import { listScanFiles } from '../../io/scans/scan-files';
import { resolveCommissures } from '../../workflows/alignment/commissures';
import { memoiseLatest } from '../memoise-latest';
import { defineRoute } from '../route';

export const routes = [
  defineRoute(placeCommissuresCall, ({ scan, plane }, job) =>
    memoiseLatest(job, scan, { name: 'commissures', inputs: { plane } }, async () =>
      resolveCommissures(await job.loadScan(scan), plane, undefined, job.progress),
    ),
  ),

  defineRoute(readCommissuresCall, async ({ scan, plane, source }, job) =>
    resolveCommissures(await job.loadScan(scan), plane, {
      ...readMarkups(job.getSourcePath(source)),
      source: 'manual',
    }),
  ),

  defineRoute(saveCommissuresCall, async ({ scan, target, commissures }, job) => {
    const file = job.getTargetPath(target);
    const writeOptions = { force: true, inputs: listScanFiles(await job.loadScan(scan)) };
    await writeFileAtomic(file, formatMarkups(file, commissures), writeOptions);
  }),
];
