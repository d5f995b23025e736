import {
  composeAffines,
  createIdentity,
  invertAffine,
  transformPoint,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance, vec3, type Vec3 } from '@shared/geometry/vector';
import { countFrames, getFrame, getScaling, type Volume, type VoxelArray } from '../volume/volume';

interface LabelExtent {
  voxelCount: number;
  /** The index of one voxel with this label. */
  readonly index: number;
}

function countLabelVoxels(data: VoxelArray): Map<number, LabelExtent> {
  const extents = new Map<number, LabelExtent>();
  for (let start = 0, end = 1; start < data.length; start = end++) {
    const label = data[start];
    while (end < data.length && data[end] === label) end++;
    const extent = extents.get(label);
    if (extent) extent.voxelCount += end - start;
    else extents.set(label, { voxelCount: end - start, index: start });
  }
  return extents;
}

/** The indices of the voxels at the corners of the cell around `position`, nearest first. */
function listCellCorners({ shape }: Volume<Space>, position: Vec3): number[] {
  return Array.from({ length: 8 }, (_, corner) =>
    vec3((axis) => Math.floor(position[axis]) + ((corner >> axis) & 1)),
  )
    .filter((voxel) => voxel.every((index, axis) => index >= 0 && index < shape[axis]))
    .sort((a, b) => distance(a, position) - distance(b, position))
    .map(([x, y, z]) => x + shape[0] * (y + shape[1] * z));
}

function restoreFrame(
  source: Volume<Space>,
  output: Volume<Space>,
  outputFromSource: Affine,
  background: number,
): number[] {
  const outputExtents = countLabelVoxels(output.data);
  const isSpare = (index: number): boolean =>
    output.data[index] === background || outputExtents.get(output.data[index])!.voxelCount > 1;
  const lostLabels: number[] = [];
  for (const [label, { index }] of countLabelVoxels(source.data)) {
    if (label === background || Number.isNaN(label) || outputExtents.has(label)) continue;
    const position = transformPoint(outputFromSource, unravelIndex(source, index));
    const target = listCellCorners(output, position).find(isSpare);
    if (target === undefined) {
      lostLabels.push(label);
      continue;
    }
    outputExtents.get(output.data[target])!.voxelCount--;
    outputExtents.set(label, { voxelCount: 1, index: target });
    output.data[target] = label;
  }
  return lostLabels;
}

/**
 * A label of a few voxels, such as an electrode contact, can lie between the output's samples. This
 * gives each such label the nearest voxel of `output`, in place. It returns the labels that have no
 * voxel even so, because they lie outside the output or among other single voxels.
 */
export function restoreSmallLabels(
  source: Volume<Space>,
  output: Volume<Space>,
  transform: Affine<Space, Space> = createIdentity<Space>(),
): number[] {
  const outputFromSource = composeAffines(
    invertAffine(output.affine),
    composeAffines(transform, source.affine),
  );
  const { slope, intercept } = getScaling(source);
  const lostLabels = Array.from({ length: countFrames(source) }, (_, frame) =>
    restoreFrame(
      getFrame(source, frame),
      getFrame(output, frame),
      outputFromSource,
      -intercept / slope,
    ),
  );
  return [...new Set(lostLabels.flat())]
    .map((stored) => stored * slope + intercept)
    .sort((a, b) => a - b);
}
