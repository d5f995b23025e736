import type { CortexPatches } from './cortex';

/**
 * Two parts are merged if their link, divided by the square root of the smaller one's mass, reaches
 * this value. A cross-section of a bone scores about 1 at any size, and a joint about 0 or less. A
 * lower value merges bones, and a higher one splits bones with thin cortex.
 */
export const MIN_BOND_STRENGTH = 0.3;
/** Strong bonds are merged first, so that an ambiguous one is evaluated between large parts. */
const BOND_LEVELS = Array.from(
  { length: 13 },
  (_, step) => MIN_BOND_STRENGTH * 1.2 ** (12 - step),
).concat(MIN_BOND_STRENGTH, MIN_BOND_STRENGTH);

/** Two parts, each identified by one of its patches, and the strength of their connection. */
export interface Bond {
  readonly patches: readonly [number, number];
  readonly strength: number;
  readonly smallerMass: number;
}

/** Patches joined into the shells of bones. A shell has the number of one of its patches. */
export interface Shells {
  readonly shellOfPatch: Int32Array;
  readonly masses: Float64Array;
  /** Each bond that was merged, and each shell's strongest bond that was not. */
  readonly bonds: readonly Bond[];
}

/** `sides` gives some patches a side, 1 or -1. Opposite sides never end in one shell. */
export function joinPatches(
  cortex: CortexPatches,
  sides: ReadonlyMap<number, number> = new Map(),
): Shells {
  const masses = cortex.masses.slice();
  const links = cortex.links.map((patchLinks) => new Map(patchLinks));
  const parents = Int32Array.from(masses, (_, patch) => patch);
  const partSides = Int8Array.from(masses, (_, patch) => sides.get(patch) ?? 0);
  const bonds: Bond[] = [];

  /** A part's strongest bond to a part of at least its mass. */
  const findStrongestBond = (part: number): Bond => {
    let partner = part;
    let maxLink = 0;
    links[part].forEach((link, other) => {
      if (link <= maxLink || masses[other] < masses[part] || partSides[part] * partSides[other] < 0)
        return;
      partner = other;
      maxLink = link;
    });
    return {
      patches: [part, partner],
      strength: maxLink / Math.sqrt(masses[part]),
      smallerMass: masses[part],
    };
  };
  const mergeParts = (bond: Bond): void => {
    const [part, host] = bond.patches;
    links[part].forEach((link, other) => {
      links[other].delete(part);
      if (other === host) return;
      const sum = (links[host].get(other) ?? 0) + link;
      links[host].set(other, sum);
      links[other].set(host, sum);
    });
    parents[part] = host;
    masses[host] += masses[part];
    partSides[host] ||= partSides[part];
    bonds.push(bond);
  };

  let parts = [...parents].filter((patch) => links[patch].size > 0);
  for (const level of BOND_LEVELS) {
    let strongBonds = parts.map(findStrongestBond).filter(({ strength }) => strength >= level);
    while (strongBonds.length > 0) {
      const grown = new Set<number>();
      for (const { patches } of strongBonds.sort((a, b) => b.strength - a.strength)) {
        const currentBond = findStrongestBond(patches[0]);
        if (currentBond.strength < level) continue;
        mergeParts(currentBond);
        grown.add(currentBond.patches[1]).delete(currentBond.patches[0]);
      }
      strongBonds = [...grown].map(findStrongestBond).filter(({ strength }) => strength >= level);
    }
    parts = parts.filter((part) => parents[part] === part);
  }
  const findRoot = (patch: number): number =>
    parents[patch] === patch ? patch : findRoot(parents[patch]);
  return {
    shellOfPatch: parents.map(findRoot),
    masses,
    bonds: [...bonds, ...parts.map(findStrongestBond)],
  };
}
