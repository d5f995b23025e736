// Scans whose commissures are known, and changes to them that keep the points known.
import { readFileSync } from 'node:fs';
import type { Commissures } from '@shared/results/commissures';
import { transformPoint, createPoseTransform, type Pose } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import {
  addScaled,
  distance,
  dot,
  normalise,
  subtract,
  vec3,
  type Vec3,
} from '@shared/geometry/vector';
import {
  findCommissures,
  type CommissureSearch,
} from '../../src-main/core/commissures/find-commissures';
import { findMidline } from '../../src-main/core/midline/find-midline';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { mean } from '../../src-main/core/statistics';
import { computePointsBox, expandBox } from '../../src-main/core/volume/boxes';
import { createSampler } from '../../src-main/core/volume/sampler';
import { createVolume, toImage } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { getRealScanPath } from '../prerequisites';
import { withPose, type Degradation } from '../heads/degrade';
import type { KnownHead } from '../heads/known-heads';
import LABELS from './model-labelled.json';

export interface LabelledScan extends Commissures {
  readonly scan: string;
}

export interface CommissureHead extends KnownHead, Commissures {}

export type Trial = (head: CommissureHead) => CommissureHead;

const toPoint = ([x, y, z]: number[]): Vec3 => [x, y, z];

export const listModelLabelledScans = (): LabelledScan[] =>
  LABELS.commissures.map(({ scan, ac, pc }) => ({ scan, ac: toPoint(ac), pc: toPoint(pc) }));

/** The ICBM 2009c template, with the points of the AFIDs raters. */
export function readRatedTemplate(): LabelledScan {
  const text = readFileSync(getRealScanPath('landmarks/reference.json'), 'utf8');
  return (JSON.parse(text) as { commissures: LabelledScan[] }).commissures[0];
}

export async function loadCommissureHead({ scan, ac, pc }: LabelledScan): Promise<CommissureHead> {
  const volume = toImage((await readScan(getRealScanPath(scan))).volume);
  return { volume, plane: findPlane(volume).plane, ac, pc };
}

export const searchHead = ({ volume, plane }: KnownHead): CommissureSearch =>
  findCommissures(volume, findMidline(volume, plane));

export const computeErrorsMm = (
  found: Commissures,
  known: Commissures,
): [ac: number, pc: number] => [distance(found.ac, known.ac), distance(found.pc, known.pc)];

/** Wraps a degradation that displaces no anatomy. */
export const withFixedCommissures =
  (change: Degradation): Trial =>
  (head) => ({ ...head, ...change(head) });

export const withRotation =
  (pose: Pose, voxelMm: number): Trial =>
  (head) => {
    const move = createPoseTransform<'world'>(pose, head.plane.point);
    return {
      ...withPose(pose, voxelMm)(head),
      ac: transformPoint(move, head.ac),
      pc: transformPoint(move, head.pc),
    };
  };

/** The index and position of each voxel within `radiusMm` of a point. */
function* iterateVoxelsNear(grid: Grid, centre: Vec3, radiusMm: number): Generator<[number, Vec3]> {
  const { first, last } = expandBox(grid, computePointsBox(grid, [centre]), radiusMm);
  const [nx, ny] = grid.shape;
  for (let k = first[2]; k <= last[2]; k++) {
    for (let j = first[1]; j <= last[1]; j++) {
      for (let i = first[0]; i <= last[0]; i++) {
        const point = transformPoint(grid.affine, [i, j, k]);
        if (distance(point, centre) < radiusMm) yield [i + nx * (j + ny * k), point];
      }
    }
  }
}

/** Within 45 mm of the commissures, each voxel takes the value of the point that `from` gives. */
function warpNearCommissures(
  head: CommissureHead,
  from: (point: Vec3, weight: number) => Vec3,
): KnownHead {
  const { volume, ac, pc } = head;
  const midway = vec3((axis) => (ac[axis] + pc[axis]) / 2);
  const valueAt = createSampler(volume, 0);
  const data = volume.data.slice();
  for (const [i, point] of iterateVoxelsNear(volume, midway, 45)) {
    data[i] = valueAt(from(point, Math.min(1, (45 - distance(point, midway)) / 20)));
  }
  return { ...head, volume: createVolume(volume, data) };
}

/** Stretches the middle 2 mm of the third ventricle, until the ventricle is `byMm` wider. */
export const withDilatedVentricle =
  (byMm: number): Trial =>
  (head) => {
    // It passes through both points, so that neither moves.
    const anterior = normalise(subtract(head.ac, head.pc));
    const normal = normalise(
      addScaled(head.plane.normal, anterior, -dot(head.plane.normal, anterior)),
    );
    const midline: Plane = { normal, point: head.ac };
    const from = (point: Vec3, weight: number): Vec3 => {
      const x = getSignedDistance(midline, point);
      const gapMm = (weight * byMm) / 2;
      const stretched = Math.min(1, Math.abs(x) / (1 + gapMm));
      return addScaled(point, midline.normal, -Math.sign(x) * gapMm * stretched);
    };
    return { ...head, ...warpNearCommissures(head, from) };
  };

/** Displaces the third ventricle to the right, as a mass would. */
export const withMidlineShift =
  (byMm: number): Trial =>
  (head) => {
    const { normal } = head.plane;
    const moved = warpNearCommissures(head, (point, weight) =>
      addScaled(point, normal, -weight * byMm),
    );
    return { ...moved, ac: addScaled(head.ac, normal, byMm), pc: addScaled(head.pc, normal, byMm) };
  };

/** Fills 5 mm around one commissure with their mean. It should then not be found. */
export const withErasedCommissure =
  (which: keyof Commissures): Trial =>
  (head) => {
    const data = head.volume.data.slice();
    const near = Array.from(iterateVoxelsNear(head.volume, head[which], 5), ([i]) => i);
    const level = mean(near.map((i) => data[i]));
    for (const i of near) data[i] = level;
    return { ...head, volume: createVolume(head.volume, data) };
  };
