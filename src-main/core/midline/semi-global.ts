// Semi-global matching: aggregates each cell's scores along paths from eight directions.
import { runKernel } from '../../kernels/parallel';
import type { Scratch } from '../../kernels/scratch';
import { CELL_COLUMN_COUNT, CELL_ROW_COUNT } from './cells';

// prettier-ignore
const DIRECTIONS = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1]];
/** The padding of each row buffer, which must equal 3 × `MAX_STEP` of the `sweepLines` kernel. */
const PADDING_LAYERS = 12;

/** The first cell and the length of every line that crosses the grid in one direction. */
function listScanLines(dy: number, dz: number): number[] {
  const countRemainingSteps = (index: number, step: number, length: number): number =>
    step === 0 ? Infinity : step > 0 ? length - index : index + 1;
  const lines: number[] = [];
  for (let row = 0; row < CELL_ROW_COUNT; row++) {
    // A line starts anywhere in the row that it enters the grid by, and otherwise in one column.
    const isEntryRow = countRemainingSteps(row, -dz, CELL_ROW_COUNT) === 1;
    const entryColumns = dy === 0 ? [] : [dy > 0 ? 0 : CELL_COLUMN_COUNT - 1];
    for (const column of isEntryRow ? Array(CELL_COLUMN_COUNT).keys() : entryColumns) {
      const length = Math.min(
        countRemainingSteps(column, dy, CELL_COLUMN_COUNT),
        countRemainingSteps(row, dz, CELL_ROW_COUNT),
      );
      lines.push(row * CELL_COLUMN_COUNT + column, length);
    }
  }
  return lines;
}

/**
 * For each cell and offset, the sum over eight directions of the best path's score on arriving
 * there. A step of n offsets between neighbours costs `penalty` × n². The result is in `scratch`.
 */
export function aggregatePathScores(
  scratch: Scratch,
  scores: Float32Array,
  offsetCount: number,
  penalty: number,
): Float32Array {
  const scoresAddress = scratch.getReadableAddress(scores);
  const totals = scratch.copy(Float32Array, scores);
  const rowBuffers = scratch.allocate(
    Float32Array,
    2 * (CELL_COLUMN_COUNT + CELL_ROW_COUNT) * (offsetCount + PADDING_LAYERS),
  );
  for (const [dy, dz] of DIRECTIONS) {
    const lines = scratch.copy(Int32Array, listScanLines(dy, dz));
    const cellStep = dy + dz * CELL_COLUMN_COUNT;
    const path = [cellStep, scoresAddress, offsetCount, penalty / Math.hypot(dy, dz)] as const;
    const arrays = [rowBuffers.byteOffset, totals.byteOffset] as const;
    runKernel('sweepLines', lines.length / 2, lines.byteOffset, ...path, ...arrays);
  }
  return totals;
}
