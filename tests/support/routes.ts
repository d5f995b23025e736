import { ignoreProgress } from '@shared/progress';
import { routes as exportRoutes } from '../../src-main/api/jobs/exports';
import { routes as planeRoutes } from '../../src-main/api/jobs/plane';
import { routes as regionRoutes } from '../../src-main/api/jobs/regions';
import { readScan } from '../../src-main/io/scans/read-scan';

/** A job context in which every grant id is the path itself. */
const context = {
  progress: ignoreProgress,
  loadScan: (id: string) => readScan(id),
  memoise: async (_id, _key, compute) => compute(),
  getSourcePath: (id: string) => id,
  getTargetPath: (id: string) => id,
  getSeries: () => undefined,
};

/** Calls one of the window's plane, export or region routes in this process. */
export async function callRoute(call, input) {
  const route = [...exportRoutes, ...planeRoutes, ...regionRoutes].find(
    (candidate) => candidate.call === call,
  )!;
  return route.answer(call.input.parse(input), context as never);
}
