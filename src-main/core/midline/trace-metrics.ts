// Measures of the scan and of the trace, which the verdict's rules compare with their limits.
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import { mean, median } from '../statistics';
import { CEREBRUM, SEPTUM, VAULT, findOutlineCrossings, type SagittalPoint } from './anatomy';
import { CELL_COUNT, getCellsInside, interpolateCells } from './cells';
import { CENTRE_LAYER, type MidlineSlab } from './slab';
import type { MidlineTrace } from './trace';

/** An end of the falx counts as covered if the scan covers the point this far inside its attachment. */
const FALX_INSET_MM = 15;

export interface TraceMetrics extends Pick<MidlineSlab, 'voxelWidthMm' | 'voxelHeightMm'> {
  /** The fractions of the fissure and of the septum that the scan covers. */
  readonly coverage: number;
  readonly septumCoverage: number;
  readonly hasBothFalxEnds: boolean;
  /** The median mirror score along the covered fissure. */
  readonly support: number;
  /** The ratio of fine to coarse detail across the fissure. */
  readonly sharpness: number;
}

function computeSharpness({ image: { data } }: MidlineSlab, cells: readonly number[]): number {
  const [fine, coarse] = withScratch((scratch) => {
    const cellList = [scratch.copy(Int32Array, cells).byteOffset, cells.length] as const;
    return [2, 6].map((lag) => {
      let sum = 0;
      for (let layer = CENTRE_LAYER - 12; layer <= CENTRE_LAYER + 12; layer += 2) {
        const middle = data.subarray(layer * CELL_COUNT).byteOffset;
        sum += getKernelRuntime().kernels.sumSecondDifferences(
          middle,
          CELL_COUNT,
          ...cellList,
          lag,
        );
      }
      return sum;
    });
  });
  return fine / coarse || 0;
}

/** The point is where the shift was measured. */
export function computeTraceMetrics(
  slab: MidlineSlab,
  trace: MidlineTrace,
  [, z]: SagittalPoint,
): TraceMetrics {
  const { covered } = slab;
  const fissure = getCellsInside(CEREBRUM).filter((cell) => covered[cell]);
  const [backY, frontY] = findOutlineCrossings(VAULT, z);
  const ends = [backY + FALX_INSET_MM, frontY - FALX_INSET_MM];
  return {
    coverage: fissure.length / getCellsInside(CEREBRUM).length,
    septumCoverage: mean(getCellsInside(SEPTUM).map((cell) => covered[cell])),
    hasBothFalxEnds: ends.every((y) => interpolateCells(covered, y, z) > 0.5),
    support: median(fissure.map((cell) => trace.support[cell])) || 0,
    sharpness: computeSharpness(slab, fissure),
    voxelWidthMm: slab.voxelWidthMm,
    voxelHeightMm: slab.voxelHeightMm,
  };
}
