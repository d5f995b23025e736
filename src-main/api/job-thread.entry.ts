import { workerData } from 'node:worker_threads';
import { serveJobs } from '../workers/serve-jobs';
import { dispatchCall, getRouteModuleName } from './dispatch';
import { Grants } from './grants';
import { createJobContext } from './job-context';
import { ResultCache } from './result-cache';
import type { JobContext, Route } from './route';
import type { JobThreadOptions } from './threads';

/**
 * A baseline, a follow-up and one more scan. A larger cache avoids rereading but uses more memory.
 */
const MAX_CACHED_SCANS = 3;

const { key, threads, preloadedModules = [] } = workerData as JobThreadOptions;
const grants = new Grants(key);
const cache = new ResultCache(MAX_CACHED_SCANS);
const routeModules = import.meta.glob<{ routes: Route<JobContext>[] }>('./jobs/*.ts');
const loadRoutes = async (moduleName: string): Promise<Route<JobContext>[]> =>
  (await routeModules[`./jobs/${moduleName}.ts`]?.())?.routes ?? [];

serveJobs(async (name, input, progress) => {
  const routes = await loadRoutes(getRouteModuleName(name));
  return dispatchCall(routes, name, input, createJobContext(progress, grants, cache));
}, threads);

preloadedModules.forEach(loadRoutes);
