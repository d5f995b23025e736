import {
  detectPlaneCall,
  findPitchCall,
  refinePlaneCall,
  scorePlaneCall,
  getSurfaceMeshCall,
} from '@shared/api/plane';
import { withFileContext } from '@shared/errors';
import { resolvePlaneOptions } from '@shared/results/plane-result';
import { refinePlane, createSymmetryScorer } from '../../core/plane/find-plane';
import { createHeadMesh } from '../../core/plane/surface-mesh';
import { restrictToRegion } from '../../core/volume/region-of-interest';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import {
  detectPlane,
  withScanReviewReasons,
  showsAnatomy,
} from '../../workflows/alignment/detect-plane';
import { resolvePitch } from '../../workflows/alignment/pitch';
import { memoiseLatest } from '../memoise-latest';
import { defineRoute } from '../route';

/** Finer voxels give more triangles than software rendering can rotate smoothly. */
const MESH_VOXEL_MM = { head: 3, skull: 2 };

export const routes = [
  defineRoute(detectPlaneCall, ({ scan, options }, job) =>
    job.memoise(scan, `plane ${JSON.stringify(resolvePlaneOptions(options))}`, async () =>
      detectPlane(await job.loadScan(scan), options, job.progress),
    ),
  ),

  defineRoute(refinePlaneCall, async ({ scan: id, plane, box }, job) => {
    const scan = await job.loadScan(id);
    job.progress('Refining the plane', 0.1);
    const result = await withFileContext(scan.path, () =>
      refinePlane(
        restrictToRegion(computeReferenceFrame(scan.volume), { box }),
        plane,
        showsAnatomy(scan),
      ),
    );
    return withScanReviewReasons(scan, result);
  }),

  defineRoute(scorePlaneCall, async ({ scan, plane, box }, job) => {
    const { volume } = await job.loadScan(scan);
    const scorer = await memoiseLatest(job, scan, { name: 'scorer', inputs: { box } }, async () =>
      createSymmetryScorer(restrictToRegion(computeReferenceFrame(volume), { box })),
    );
    return scorer(plane);
  }),

  defineRoute(findPitchCall, async ({ scan, plane, box, level }, job) =>
    resolvePitch({ ...(await job.loadScan(scan)), region: { box } }, plane, level, job.progress),
  ),

  defineRoute(getSurfaceMeshCall, async ({ scan, surface }, job) => {
    const { volume, path } = await job.loadScan(scan);
    return job.memoise(scan, `mesh ${surface}`, () =>
      withFileContext(path, () =>
        createHeadMesh(computeReferenceFrame(volume), surface, MESH_VOXEL_MM[surface]),
      ),
    );
  }),
];
