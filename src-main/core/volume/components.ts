import type { Space } from '@shared/geometry/affine';
import type { Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { createVolume, type Mask } from './volume';

export interface ConnectedComponents {
  /** Each voxel's component, numbered from 1, or 0 outside the mask. */
  readonly labels: Int32Array;
  /** The number of voxels with each label; entry 0 counts the outside. */
  readonly sizes: Int32Array;
}

/** The runs of voxels along x, with their components, at addresses in the kernels' memory. */
interface LabelledRuns {
  readonly shape: Vec3;
  readonly runs: number;
  readonly rowStarts: number;
  readonly runCount: number;
  readonly componentCount: number;
}

const INTEGERS_PER_RUN = 3;

/** Labels the voxels that are `inside` the mask, or those that are not. `skippedAxis` is not x. */
function labelRuns(
  scratch: Scratch,
  shape: Vec3,
  voxels: Uint8Array,
  inside: boolean,
  skippedAxis = -1,
): LabelledRuns {
  const { kernels } = getKernelRuntime();
  const [nx, ny, nz] = shape;
  const rowStarts = scratch.allocate(Int32Array, ny * nz + 1).fill(0, 0, 1);
  const maxRunCount = Math.ceil(nx / 2) * ny * nz;
  const runs = scratch.allocate(Int32Array, INTEGERS_PER_RUN * maxRunCount).byteOffset;
  const mask = [voxels.byteOffset, Number(inside), nx, ny, skippedAxis] as const;
  for (let z = 0; z < nz; z++) kernels.addSliceRuns(z, ...mask, runs, rowStarts.byteOffset);
  const runCount = rowStarts[ny * nz];
  const componentCount = kernels.numberComponents(runs, runCount);
  return { shape, runs, rowStarts: rowStarts.byteOffset, runCount, componentCount };
}

/** The voxels whose byte at `address` in the kernels' memory has one of `bits`. */
interface Seeds {
  readonly address: number;
  readonly bits: number;
}

/** The number of voxels or of `seeds` with each label. Entry 0 counts the rest. */
function countComponentVoxels(
  scratch: Scratch,
  { shape: [nx, ny, nz], runs, runCount, componentCount }: LabelledRuns,
  { address, bits }: Seeds = { address: 0, bits: 0 },
): Int32Array {
  const counts = scratch.allocate(Int32Array, componentCount + 1).fill(0);
  const { kernels } = getKernelRuntime();
  counts[0] =
    nx * ny * nz - kernels.countRunVoxels(runs, runCount, address, bits, counts.byteOffset);
  return counts;
}

/** Writes each voxel's entry of `table`, or else its label. Both arrays are in the kernels' memory. */
function paintComponents(
  { shape: [nx, ny, nz], runs, rowStarts }: LabelledRuns,
  output: Uint8Array | Int32Array,
  table?: Uint8Array,
): void {
  runKernel('paintRuns', ny * nz, runs, rowStarts, nx, table?.byteOffset ?? 0, output.byteOffset);
}

/** The mask's face-connected components. */
export const findConnectedComponents = (mask: Mask<Space>): ConnectedComponents =>
  withScratch((scratch) => {
    const runs = labelRuns(scratch, mask.shape, scratch.copy(Uint8Array, mask.data), true);
    const labels = scratch.allocate(Int32Array, mask.data.length);
    paintComponents(runs, labels);
    return { labels: labels.slice(), sizes: countComponentVoxels(scratch, runs).slice() };
  });

/** The labels of `findConnectedComponents` at the voxels `indices`. */
export const gatherComponentLabels = (mask: Mask<Space>, indices: Int32Array): Int32Array =>
  withScratch((scratch) => {
    const runs = labelRuns(scratch, mask.shape, scratch.copy(Uint8Array, mask.data), true);
    const labels = scratch.allocate(Int32Array, mask.data.length);
    paintComponents(runs, labels);
    return indices.map((index) => labels[index]);
  });

/** Gets each component's count of voxels or of seeds, and sets the entries of those to keep in `table`. */
type Selection = (counts: Int32Array, table: Uint8Array) => void;

const selectLargest: Selection = (counts, table) => {
  let largest = 0;
  for (let label = 1; label < counts.length; label++)
    if (counts[label] > counts[largest]) largest = label;
  table[largest] = Number(largest > 0);
};

const selectCounted: Selection = (counts, table) => {
  for (let label = 1; label < counts.length; label++) table[label] = Number(counts[label] > 0);
};

const selectComponentsInPlace = (mask: Mask<Space>, select: Selection, seeds?: Seeds): void =>
  withScratch((scratch) => {
    const runs = labelRuns(scratch, mask.shape, mask.data, true);
    const counts = countComponentVoxels(scratch, runs, seeds).fill(0, 0, 1);
    const table = scratch.allocate(Uint8Array, counts.length).fill(0);
    select(counts, table);
    paintComponents(runs, mask.data, table);
  });

const selectComponents = <In extends Space>(
  mask: Mask<In>,
  select: Selection,
  seedMask?: Mask<In>,
): Mask<In> =>
  withScratch((scratch) => {
    const voxels = scratch.copy(Uint8Array, mask.data);
    const seeds = seedMask && {
      address: scratch.copy(Uint8Array, seedMask.data).byteOffset,
      bits: 0xff,
    };
    selectComponentsInPlace(createVolume(mask, voxels), select, seeds);
    return createVolume(mask, voxels.slice());
  });

/** The component with the most voxels or, if `seeds` is given, the most voxels of that mask. */
export const keepLargestComponent = <In extends Space>(
  mask: Mask<In>,
  seeds?: Mask<In>,
): Mask<In> => selectComponents(mask, selectLargest, seeds);

/** The components that contain a voxel of `seeds`. */
export const keepSeededComponents = <In extends Space>(mask: Mask<In>, seeds: Mask<In>): Mask<In> =>
  selectComponents(mask, selectCounted, seeds);

/**
 * As `keepSeededComponents`, in place, for bytes in the kernels' memory. The seeds are the voxels that
 * have one of `seedBits`.
 */
export const keepSeededComponentsInPlace = (zones: Mask<Space>, seedBits: number): void =>
  selectComponentsInPlace(zones, selectCounted, { address: zones.data.byteOffset, bits: seedBits });

function fillHolesInPlace(
  scratch: Scratch,
  shape: Vec3,
  voxels: Uint8Array,
  sliceAxis: number,
  maxHoleVoxels = Infinity,
): void {
  const [nx, ny, nz] = shape;
  if (sliceAxis === 0) {
    const transposed = scratch.allocate(Uint8Array, voxels.length);
    runKernel('transposeSlices', nz, voxels.byteOffset, nx, ny, transposed.byteOffset);
    fillHolesInPlace(scratch, [ny, nx, nz], transposed, 1, maxHoleVoxels);
    runKernel('transposeSlices', nz, transposed.byteOffset, ny, nx, voxels.byteOffset);
    return;
  }
  const background = labelRuns(scratch, shape, voxels, false, sliceAxis);
  const isFilled = scratch.allocate(Uint8Array, background.componentCount + 1).fill(1);
  const { runs, rowStarts } = background;
  const { kernels } = getKernelRuntime();
  kernels.clearBorderLabels(runs, rowStarts, ...shape, sliceAxis, isFilled.byteOffset);
  if (maxHoleVoxels < Infinity) {
    countComponentVoxels(scratch, background).forEach((size, label) => {
      if (label > 0 && size > maxHoleVoxels) isFilled[label] = 0;
    });
  }
  paintComponents(background, voxels, isFilled);
}

/**
 * Fills background that is not connected to the grid's edge: in 3D, or in each slice across
 * `sliceAxis`.
 */
export const fillHoles = <In extends Space>(mask: Mask<In>, sliceAxis = -1): Mask<In> =>
  withScratch((scratch) => {
    const voxels = scratch.copy(Uint8Array, mask.data);
    fillHolesInPlace(scratch, mask.shape, voxels, sliceAxis);
    return createVolume(mask, voxels.slice());
  });

/**
 * Keeps the largest component of a mask in the kernels' memory, in place, and fills its holes of up
 * to `maxHoleVoxels`.
 */
export function solidifyLargestComponent(mask: Mask, maxHoleVoxels: number): void {
  selectComponentsInPlace(mask, selectLargest);
  withScratch((scratch) => fillHolesInPlace(scratch, mask.shape, mask.data, -1, maxHoleVoxels));
}
