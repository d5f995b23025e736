import { clamp } from '@shared/geometry/vector';
import { fillHoles } from '../../volume/components';
import type { CortexPatches } from './cortex';
import { forEachFaceNeighbour } from './neighbours';
import type { Shells } from './shells';

/** Less cortex than this, in voxels, is a trabecula or a spur. A sesamoid has about twice as much. */
const MIN_SHELL_VOXELS = 150;
/** A part with more of its surface than this against one other part lies inside that part. */
const MIN_ENCLOSED_FRACTION = 0.5;
/** Labels spread from cortex of this contrast. Fainter cortex may belong to the bone beside. */
const MIN_SEED_CONTRAST = 0.5;
/**
 * The cost of crossing a voxel. A joint space adds `JOINT_COST`, so that adjacent labels meet
 * there.
 */
const BASE_COST = 4;
const JOINT_COST = 8;

function relabel(labels: Int32Array, table: Int32Array): Int32Array {
  for (let voxel = 0; voxel < labels.length; voxel++) labels[voxel] = table[labels[voxel]];
  return labels;
}

/**
 * Propagates the labels from high-contrast cortex through the solid voxels, in order of path cost.
 */
function propagateLabels({ solid, ridge }: CortexPatches, labels: Int32Array): void {
  const buckets: number[][] = [[]];
  for (let voxel = 0; voxel < labels.length; voxel++) {
    if (labels[voxel] === 0) continue;
    if (ridge[voxel] >= MIN_SEED_CONTRAST) buckets[0].push(voxel);
    else labels[voxel] = 0;
  }
  for (let cost = 0; cost < buckets.length; cost++) {
    for (const voxel of buckets[cost] ?? []) {
      forEachFaceNeighbour(solid.shape, voxel, (other) => {
        if (labels[other] > 0 || solid.data[other] === 0) return;
        labels[other] = labels[voxel];
        const stepCost = BASE_COST + Math.round(JOINT_COST * clamp(-ridge[other], 0, 1));
        (buckets[cost + stepCost] ??= []).push(other);
      });
    }
  }
}

/**
 * For each part, the number of voxel faces that it shares with each other part. Label 0 is the
 * outside.
 */
function countContactFaces(
  { solid }: CortexPatches,
  labels: Int32Array,
): Map<number, Map<number, number>> {
  const filled = fillHoles(solid).data;
  const contacts = new Map<number, Map<number, number>>();
  for (let voxel = 0; voxel < labels.length; voxel++) {
    const label = labels[voxel];
    if (label === 0) continue;
    forEachFaceNeighbour(solid.shape, voxel, (other) => {
      if (labels[other] === label || (labels[other] === 0 && filled[other] === 1)) return;
      const faces = contacts.get(label) ?? new Map<number, number>();
      contacts.set(label, faces.set(labels[other], (faces.get(labels[other]) ?? 0) + 1));
    });
  }
  return contacts;
}

/** For each shell, itself or the larger one that it lies inside. */
function findEnclosingShells(
  cortex: CortexPatches,
  labels: Int32Array,
  { masses }: Shells,
  kept: readonly number[],
): Int32Array {
  const hosts = Int32Array.from(masses, (_, shell) => shell);
  const largestFirst = [...countContactFaces(cortex, labels)].sort(
    ([a], [b]) => masses[b] - masses[a],
  );
  for (const [shell, faces] of largestFirst) {
    const surface = [...faces.values()].reduce((sum, count) => sum + count);
    for (const [other, count] of faces) {
      const isEnclosed = masses[other] > masses[shell] && count > MIN_ENCLOSED_FRACTION * surface;
      if (isEnclosed && !kept.includes(shell)) hosts[shell] = hosts[other];
    }
  }
  return hosts;
}

/**
 * Gives each solid voxel the number of its bone, or 0 if it touches none. The `kept` shells stay
 * bones of their own however small or enclosed they are.
 */
export function labelBones(
  cortex: CortexPatches,
  shells: Shells,
  kept: readonly number[] = [],
): Int32Array {
  const boneOfPatch = shells.shellOfPatch.map((shell) =>
    shells.masses[shell] >= MIN_SHELL_VOXELS || kept.includes(shell) ? shell : 0,
  );
  const labels = relabel(cortex.patchOfVoxel.slice(), boneOfPatch);
  propagateLabels(cortex, labels);
  return relabel(labels, findEnclosingShells(cortex, labels, shells, kept));
}
