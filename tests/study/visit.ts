// A synthetic study: scans of the sample head in several contrasts and on several grids.
import { transformPoint, composeAffines, createPoseTransform } from '@shared/geometry/affine';
import { getGridCentre, unravelIndex } from '@shared/geometry/grid';
import { addScaled, distance } from '@shared/geometry/vector';
import { cropVolume } from '../../src-main/core/volume/boxes';
import { downsample } from '../../src-main/core/volume/downsample';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { loadSampleHead } from '../../validation/heads/known-heads';
import { createTemporaryDirectory } from '../support/command';

export const head = await loadSampleHead();
export const t1 = downsample(head.volume, 4);
/** In the left hemisphere. */
export const LESION_CENTRE = addScaled(head.plane.point, head.plane.normal, -35);

/** Another contrast, and only the upper part of the head. */
export const flair = cropVolume(
  { ...t1, data: t1.data.map((value) => (value > 12 ? 260.5 - value : value)) },
  { first: [0, 0, 14], last: t1.shape.map((size) => size - 1) },
);

export const createLesionMask = (grid) => ({
  shape: grid.shape,
  affine: grid.affine,
  data: Uint8Array.from(grid.data, (_, index) => {
    const distanceMm = distance(
      transformPoint(grid.affine, unravelIndex(grid, index)),
      LESION_CENTRE,
    );
    return distanceMm < 9 ? 17 : distanceMm < 16 ? 3 : 0;
  }),
});

/** Simulates a head movement that the scanner did not record. */
export const applyHeadMotion = (volume, pose) => ({
  ...volume,
  affine: composeAffines(createPoseTransform(pose, getGridCentre(t1)), volume.affine),
});

export async function writeInputScans(scans) {
  const resolvePath = createTemporaryDirectory();
  for (const [name, volume] of Object.entries(scans))
    await writeScan(resolvePath('in', name), volume);
  return resolvePath;
}

export const readVolume = async (file) => (await readScan(file)).volume;

/** The centroid of the nonzero voxels, in world coordinates. */
export function computeLabelCentroid(volume) {
  const points = [...volume.data.keys()]
    .filter((index) => volume.data[index])
    .map((index) => transformPoint(volume.affine, unravelIndex(volume, index)));
  return [0, 1, 2].map(
    (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length,
  );
}
