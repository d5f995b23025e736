import { scaleProgress, type Progress } from '@shared/progress';
import type { SliceStack } from '../stack/stack';
import { joinBlocks } from './join-blocks';
import { readSliceVoxels, type SliceVoxels } from './read-voxels';

/** The acquired slices of an image stack, each on the columns and rows of the stack's grid. */
export async function readStack(
  { frames, geometry, join }: SliceStack,
  progress: Progress,
): Promise<SliceVoxels> {
  if (!join) return readSliceVoxels(frames.flat(), progress);
  const blockVoxels: SliceVoxels[] = [];
  for (const [index, block] of join.blocks.entries()) {
    const blockProgress = scaleProgress(
      progress,
      index / join.blocks.length,
      (index + 1) / join.blocks.length,
    );
    blockVoxels.push(await readSliceVoxels(block.frames.flat(), blockProgress));
  }
  return joinBlocks(geometry, join, blockVoxels);
}
