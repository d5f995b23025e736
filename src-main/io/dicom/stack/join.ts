// The grid of adjacent blocks. It extends the lattice of the largest block, which is not
// interpolated.
import {
  createDiagnostic,
  deduplicateDiagnostics,
  hasCode,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { getVectorAngleDeg } from '@shared/geometry/vector';
import { getSliceNormal } from '../header/placement';
import { getBlockGapMm, getNormalOffsetMm, getStackSpacingMm } from './adjacent-blocks';
import { computeStackGeometry } from './geometry';
import {
  getLatticeCorners,
  isParallelToLattice,
  createBlockLattice,
  getLatticeOffsets,
  createLatticePlanes,
  getCornerRange,
} from './lattice';
import type { BlockLattice } from './lattice';
import { POSITION_ROUNDING_MM } from './lines';
import { getSliceCount, type SliceBlock, type SliceStack } from './stack';

/** Slices closer than this fraction of the spacing are duplicates. */
const DUPLICATE_SLICE_FRACTION = 0.1;

/**
 * The ascending positions along the lattice's normal at which the joined volume samples a block.
 */
function getBlockHeights(lattice: BlockLattice, block: SliceStack, main: SliceStack): number[] {
  const [slices] = block.frames;
  if (isParallelToLattice(lattice, block))
    return slices.map((slice) => getNormalOffsetMm(lattice.first, slice));
  // A tilted block is resampled at the main block's spacing, subdivided to match its own.
  const step =
    getStackSpacingMm(main) /
    Math.max(1, Math.round(getStackSpacingMm(main) / getStackSpacingMm(block)));
  const [low, high] = getCornerRange(getLatticeCorners(lattice, slices), 2).map((mm) =>
    Math.round(mm / step),
  );
  return Array.from({ length: high - low + 1 }, (_, index) => (low + index) * step);
}

/** Removes the heights of each block that a block nearer to the main one covers. */
function removeOverlap(heights: readonly number[][], main: number, marginMm: number): number[][] {
  const kept = [...heights];
  for (let index = main + 1; index < kept.length; index++) {
    const top = Math.max(...kept.slice(main, index).flat());
    kept[index] = kept[index].filter((height) => height > top + marginMm);
  }
  for (let index = main - 1; index >= 0; index--) {
    const bottom = Math.min(...kept.slice(index + 1, main + 1).flat());
    kept[index] = kept[index].filter((height) => height < bottom - marginMm);
  }
  return kept;
}

function describeJoin(
  blocks: readonly SliceStack[],
  interpolated: readonly SliceStack[],
  duplicateCount: number,
): Diagnostic[] {
  const gapMm = Math.max(
    ...blocks.slice(1).map((upper, index) => getBlockGapMm(blocks[index], upper)),
  );
  const [first, ...others] = blocks.map(({ frames: [[slice]] }) => getSliceNormal(slice.placement));
  const tiltDifferenceDeg = Math.max(...others.map((normal) => getVectorAngleDeg(first, normal)));
  const sliceCount = interpolated.reduce((sum, block) => sum + getSliceCount(block), 0);
  return [
    createDiagnostic('dicom.blocks-joined', { sliceCounts: blocks.map(getSliceCount) }),
    sliceCount > 0 &&
      createDiagnostic('dicom.blocks-interpolated', { sliceCount, tiltDifferenceDeg }),
    duplicateCount > 0 && createDiagnostic('dicom.block-overlap', { sliceCount: duplicateCount }),
    gapMm > Math.min(...blocks.map(getStackSpacingMm)) / 2 &&
      createDiagnostic('dicom.block-gap', { gapMm }),
  ].filter((warning) => warning !== false);
}

function joinStacks(blocks: readonly SliceStack[]): SliceStack {
  const sizes = blocks.map(
    ({ frames: [slices] }) => slices.length * slices[0].columns * slices[0].rows,
  );
  const main = sizes.indexOf(Math.max(...sizes));
  const lattice = createBlockLattice(blocks[main]);
  const allHeights = blocks.map((block) => getBlockHeights(lattice, block, blocks[main]));
  const heights = removeOverlap(
    allHeights,
    main,
    DUPLICATE_SLICE_FRACTION * getStackSpacingMm(blocks[main]),
  );
  const isParallel = blocks.map((block) => isParallelToLattice(lattice, block));
  const frames = blocks[0].frames.map((_, frame) =>
    blocks.flatMap((block, index) =>
      block.frames[frame].filter(
        (_, slice) => !isParallel[index] || heights[index].includes(allHeights[index][slice]),
      ),
    ),
  );
  const duplicateCount =
    blocks.reduce((sum, block) => sum + getSliceCount(block), 0) - frames[0].length;

  const { columns, rows, placement } = lattice.first;
  const tolerancePixels = Math.min(
    0.25,
    Math.max(0.05, (1.5 * POSITION_ROUNDING_MM) / placement.acrossMm),
  );
  const fitsLattice = (
    block: SliceStack,
    index: number,
    getExpectedOffset: (offset: number) => number,
  ): boolean => {
    const offsets = getLatticeOffsets(lattice, block);
    const [[slice]] = block.frames;
    const hasSameShape = isParallel[index] && slice.columns === columns && slice.rows === rows;
    return (
      index === main ||
      (hasSameShape &&
        offsets.every(
          (offset, k) => Math.abs(offset - getExpectedOffset(offsets[k % 2])) < tolerancePixels,
        ))
    );
  };
  const isCollinear = blocks.every((block, index) => fitsLattice(block, index, () => 0));
  const interpolated = blocks.filter((block, index) => !fitsLattice(block, index, Math.round));

  const geometry = computeStackGeometry(
    isCollinear ? frames[0] : createLatticePlanes(lattice, heights.flat(), blocks),
    'blocks',
  );
  const sliceSources = heights.flatMap((blockHeights, block) =>
    blockHeights.map((height) => ({
      block,
      slice: isParallel[block] ? allHeights[block].indexOf(height) : undefined,
    })),
  );
  // The joined geometry reports its own tilt.
  const blockWarnings = blocks
    .flatMap(({ warnings }) => warnings)
    .filter((warning) => !hasCode(warning, 'dicom.gantry-tilt'));
  return {
    frames,
    geometry,
    ...(!isCollinear && { join: { blocks, sliceSources } }),
    warnings: deduplicateDiagnostics([
      ...geometry.warnings,
      ...blockWarnings,
      ...describeJoin(blocks, interpolated, duplicateCount),
    ]),
  };
}

/** One volume from a chain of adjoining blocks. */
export const joinBlockChain = (chain: readonly SliceBlock[]): SliceBlock =>
  chain.length === 1
    ? chain[0]
    : {
        slices: chain.flatMap(({ slices }) => slices),
        stack: joinStacks(chain.map(({ stack }) => stack)),
      };
