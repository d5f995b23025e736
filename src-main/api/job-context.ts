import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { scaleProgress, type Progress } from '@shared/progress';
import { computeFingerprint } from '../io/store/fingerprint';
import type { Scan } from '../io/scans/scan';
import { getGrantedPaths, type Grants, type GrantClaims } from './grants';
import type { ResultCache } from './result-cache';
import type { JobContext } from './route';

async function readGrantedScan(
  { path, series, fingerprint }: GrantClaims,
  progress: Progress,
): Promise<Scan> {
  const { readScan } = await import('../io/scans/read-scan');
  const scan = await readScan(path, { series, progress: scaleProgress(progress, 0, 0.9) });
  if (fingerprint === undefined || fingerprint === computeFingerprint(scan.volume)) return scan;
  throw new InputError(createDiagnostic('api.scan-changed', { file: path }));
}

export function createJobContext(
  progress: Progress,
  grants: Grants,
  cache: ResultCache,
): JobContext {
  return {
    progress,
    async loadScan(id) {
      const claims = grants.verify(id, 'read');
      return cache.memoise(id, 'scan', () => readGrantedScan(claims, progress));
    },
    async openScan(source) {
      const { path, series } = grants.verify(source, 'read');
      const scan = await readGrantedScan({ access: 'read', path, series }, progress);
      const fingerprint = computeFingerprint(scan.volume);
      const grant = grants.issue({ access: 'read', path, series, fingerprint });
      return { ...grant, fingerprint, loadScan: await cache.memoise(grant.id, 'scan', () => scan) };
    },
    memoise: (id, key, make) => cache.memoise(id, key, make),
    evict: (id) => cache.evict(id),
    getSourcePath: (id) => grants.verify(id, 'read').path,
    getSourcePaths: (id) => getGrantedPaths(grants.verify(id, 'read')),
    getSeries: (id) => grants.verify(id, 'read').series,
    getTargetPath: (id) => grants.verify(id, 'write').path,
    grantRead: (path, series) => grants.grantRead(path, series),
  };
}
