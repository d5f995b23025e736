// Regions of the template's midline section, as y and z in its millimetres. They are
// model-labelled on Colin27.

export type SagittalPoint = readonly [y: number, z: number];
export type SagittalOutline = readonly SagittalPoint[];

/** Below this z, the skull base can lie near the midline. */
export const SKULL_BASE_Z = -12;

/** The attachment of the falx to the skull, from the crista galli back to the confluence of sinuses. */
// prettier-ignore
export const VAULT: SagittalOutline = [
  [55, -24], [66, -12], [71, 5], [67, 28], [54, 48], [32, 65], [5, 75],
  [-28, 80], [-55, 75], [-76, 60], [-92, 38], [-101, 12], [-101, -4], [-93, -14],
];

/** Where the two cerebral hemispheres face each other in most of the labelled tuning heads. */
// prettier-ignore
export const CEREBRUM: SagittalOutline = [
  ...VAULT,
  [-89, -17], [-78, -15], [-68, -4], [-58, 5], [-46, 9], [-36, 12], [-28, 6], [-26, -14], [-18, -19],
  [-2, -17], [10, -17], [18, -25], [30, -28], [50, -29],
];

/** `CEREBRUM` with the cerebellum and brainstem. */
// prettier-ignore
export const BRAIN: SagittalOutline = [
  ...VAULT,
  [-80, -45], [-55, -62], [-45, -75], [-25, -75], [-10, -35], [-2, -17], [10, -17], [18, -25], [30, -28],
  [50, -29],
];

/** The septum pellucidum, down to the foramen of Monro. */
// prettier-ignore
export const SEPTUM: SagittalOutline = [[-8, 6], [0, 2], [10, 3], [18, 6], [12, 15], [0, 19], [-8, 19]];

/** The bodies and frontal horns of the lateral ventricles, above the third ventricle. */
// prettier-ignore
export const LATERAL_VENTRICLES: SagittalOutline = [[-30, 16], [-8, 10], [2, 0], [28, -2], [28, 16], [2, 30], [-30, 30]];

/** The y of each point where `outline` crosses the level `z`, in ascending order. */
export function findOutlineCrossings(outline: SagittalOutline, z: number): number[] {
  const ys = outline.flatMap(([y0, z0], i) => {
    const [y1, z1] = outline[(i + 1) % outline.length];
    return z0 > z === z1 > z ? [] : [y0 + ((y1 - y0) * (z - z0)) / (z1 - z0)];
  });
  return ys.sort((a, b) => a - b);
}

/** The distance from (y, z) to the open polyline `line`. */
export function computeDistanceToPolyline(line: SagittalOutline, y: number, z: number): number {
  let minSquaredDistance = Infinity;
  for (let i = 1; i < line.length; i++) {
    const dy = line[i][0] - line[i - 1][0];
    const dz = line[i][1] - line[i - 1][1];
    const py = y - line[i - 1][0];
    const pz = z - line[i - 1][1];
    const fraction = Math.max(0, Math.min(1, (py * dy + pz * dz) / (dy * dy + dz * dz)));
    minSquaredDistance = Math.min(
      minSquaredDistance,
      (py - fraction * dy) ** 2 + (pz - fraction * dz) ** 2,
    );
  }
  return Math.sqrt(minSquaredDistance);
}
