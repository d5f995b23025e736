import { describe, expect, it } from 'vitest';
import { transformPoint, createAffine, createIdentity } from '@shared/geometry/affine';
import { unravelIndex, countVoxels } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { extractIsosurface } from '../../src-main/core/mesh/isosurface';
import { computeMeshAreaMm2, getVertex } from '../../src-main/core/mesh/measure';
import { smoothMesh } from '../../src-main/core/mesh/smooth-mesh';
import { createSeededRandom } from '../../src-main/core/random';
import { thresholdImage } from '../../src-main/core/volume/volume';
import { encodeStl } from '../../src-main/io/results/stl';
import { decodeStl, isWatertight, computeMeshVolumeMm3 } from '../support/meshes';

const RADIUS = 14;
const BALL_VOLUME = (4 / 3) * Math.PI * RADIUS ** 3;
const BALL_AREA = 4 * Math.PI * RADIUS ** 2;

function createBallImage(handedness) {
  const affine = createAffine([0.8 * handedness, 0, 0], [0, 1, 0.2], [0, 0, 1.2], [100, -40, 7]);
  const grid = { shape: [44, 36, 32], affine };
  const centre = transformPoint(affine, [21.3, 17.6, 15.1]);
  const data = Float32Array.from(
    { length: countVoxels(grid) },
    (_, i) => RADIUS - distance(transformPoint(affine, unravelIndex(grid, i)), centre),
  );
  return { ...grid, data, centre };
}

describe('isosurface', () => {
  it.each([1, -1])('finds a ball on a sheared grid of handedness %i', (handedness) => {
    const image = createBallImage(handedness);
    const mesh = extractIsosurface(image, 0);
    expect(computeMeshVolumeMm3(mesh) / BALL_VOLUME).toBeCloseTo(1, 2);
    expect(computeMeshAreaMm2(mesh) / BALL_AREA).toBeCloseTo(1, 2);
    expect(distance(getVertex(mesh, 100), image.centre)).toBeCloseTo(RADIUS, 1);
  });

  it('is watertight as an STL in noise that reaches the edge and equals the level', () => {
    const random = createSeededRandom(1);
    const data = Float32Array.from({ length: 20 ** 3 }, () => Math.floor(4 * random.uniform()));
    const mesh = extractIsosurface({ shape: [20, 20, 20], affine: createIdentity(), data }, 1);
    expect(computeMeshVolumeMm3(mesh)).toBeGreaterThan(1000);
    expect(isWatertight(decodeStl(encodeStl(mesh)))).toBe(true);
  });

  it("caps an object at the volume's edge", () => {
    const mesh = extractIsosurface(
      { shape: [3, 4, 1], affine: createIdentity(), data: new Uint8Array(12).fill(1) },
      0.5,
    );
    expect([Math.min(...mesh.positions), Math.max(...mesh.positions)]).toEqual([-0.5, 3.5]);
    expect(isWatertight(mesh)).toBe(true);
  });

  it('gives no triangles for an empty volume', () => {
    expect(smoothMesh(extractIsosurface(createBallImage(1), 100)).triangles).toHaveLength(0);
  });

  it('keeps the volume and removes the staircase artefact when smoothed', () => {
    const stepped = extractIsosurface(thresholdImage(createBallImage(1), 0), 0.5);
    expect(computeMeshAreaMm2(stepped) / BALL_AREA).toBeGreaterThan(1.05);
    const mesh = smoothMesh(stepped);
    expect(Math.abs(computeMeshAreaMm2(mesh) / BALL_AREA - 1)).toBeLessThan(0.02);
    expect(Math.abs(computeMeshVolumeMm3(mesh) / BALL_VOLUME - 1)).toBeLessThan(0.01);
  });
});
