import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import type { Point } from '@shared/geometry/affine';
import { findConnectedComponents } from '../../volume/components';
import type { Image } from '../../volume/volume';
import { findNearestVoxel } from './seed-points';
import { findCortexPatches, type CortexPatches, type BoneLevels } from './cortex';
import { MIN_BOND_STRENGTH, joinPatches, type Shells } from './shells';
import { labelBones } from './label-bones';

export interface SeedPoints {
  readonly seeds: readonly Point<'world'>[];
  readonly excludes: readonly Point<'world'>[];
}

/** Everything above the threshold, in numbered parts. */
export interface Partition {
  readonly labels: Int32Array;
  /** Whether a voxel belongs to a bone with a shell, and not to an isolated fragment. */
  isBone(voxel: number): boolean;
  /** The review reasons for separating `selectedLabels` from the other parts. */
  checkSelection(selectedLabels: ReadonlySet<number>): Diagnostic[];
}

/** The maximum distance from a seed in marrow to the cortex. */
export const MAX_CORTEX_DISTANCE_MM = 25;
/**
 * A bond within this factor of `MIN_BOND_STRENGTH` could be classified differently in another scan.
 */
const AMBIGUOUS_BOND_RATIO = 1.15;
/** An ambiguous part below this fraction of the bone's mass has little effect on its axes. */
const MIN_AMBIGUOUS_MASS_FRACTION = 0.15;

/** The patch nearest to `point`, among those in the shell of a bone. */
function findNearestPatch(
  cortex: CortexPatches,
  shells: Shells,
  labels: Int32Array,
  point: Point<'world'>,
): number {
  const { solid, patchOfVoxel } = cortex;
  const isInShell = (voxel: number): boolean =>
    labels[voxel] > 0 && shells.shellOfPatch[patchOfVoxel[voxel]] === labels[voxel];
  const voxel = findNearestVoxel(solid, point, MAX_CORTEX_DISTANCE_MM, isInShell);
  return voxel === undefined ? 0 : patchOfVoxel[voxel];
}

/** Joins the patches so that no excluded point is in the same shell as a seed. */
function joinConstrainedPatches(
  cortex: CortexPatches,
  seedPoints: SeedPoints,
): { shells: Shells; labels: Int32Array } {
  const unconstrained = joinPatches(cortex);
  const labels = labelBones(cortex, unconstrained);
  if (seedPoints.excludes.length === 0) return { shells: unconstrained, labels };
  const [seedPatches, excludedPatches] = [seedPoints.seeds, seedPoints.excludes].map((points) =>
    points
      .map((point) => findNearestPatch(cortex, unconstrained, labels, point))
      .filter((patch) => patch > 0),
  );
  const sides = new Map([
    ...excludedPatches.map((patch) => [patch, -1] as const),
    ...seedPatches.map((patch) => [patch, 1] as const),
  ]);
  const shells = joinPatches(cortex, sides);
  const kept = [...sides.keys()].map((patch) => shells.shellOfPatch[patch]);
  return { shells, labels: labelBones(cortex, shells, kept) };
}

function checkBonds(shells: Shells, selectedLabels: ReadonlySet<number>): Diagnostic[] {
  const mass = [...selectedLabels].reduce((sum, shell) => sum + (shells.masses[shell] ?? 0), 0);
  const ambiguousBonds = shells.bonds.filter(
    ({ strength, smallerMass }) =>
      Math.abs(Math.log(strength / MIN_BOND_STRENGTH)) < Math.log(AMBIGUOUS_BOND_RATIO) &&
      smallerMass > MIN_AMBIGUOUS_MASS_FRACTION * mass,
  );
  const reasons = ambiguousBonds.flatMap(({ patches, strength }): Diagnostic | [] => {
    const selectedEndCount = patches.filter((patch) =>
      selectedLabels.has(shells.shellOfPatch[patch]),
    ).length;
    if (selectedEndCount === 1) return createDiagnostic('body.joint-faint');
    if (selectedEndCount === 2 && strength >= MIN_BOND_STRENGTH)
      return createDiagnostic('body.parts-weakly-joined');
    return [];
  });
  return deduplicateDiagnostics(reasons);
}

/** Separates the bones of an image at their joints. */
export function partitionAtJoints(
  image: Image,
  levels: BoneLevels,
  seedPoints: SeedPoints,
): Partition {
  const cortex = findCortexPatches(image, levels);
  const { shells, labels } = joinConstrainedPatches(cortex, seedPoints);
  const components = findConnectedComponents(cortex.solid).labels;
  const firstFragmentLabel = shells.masses.length;
  for (let voxel = 0; voxel < labels.length; voxel++) {
    if (labels[voxel] === 0 && components[voxel] > 0)
      labels[voxel] = firstFragmentLabel + components[voxel];
  }
  return {
    labels,
    isBone: (voxel) => labels[voxel] > 0 && labels[voxel] < firstFragmentLabel,
    checkSelection: (selectedLabels) => checkBonds(shells, selectedLabels),
  };
}
