// Nearest-voxel sampling can move a label by half a voxel along each axis. This moves it back by
// exchanging voxels of its boundary, beginning with those that are most evenly divided.
import {
  composeAffines,
  createIdentity,
  invertAffine,
  transformPoint,
  transformVector,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { add, dot, norm, scale, subtract, vec3, type Vec3 } from '@shared/geometry/vector';
import { countFrames, getFrame, getScaling, type Volume } from '../volume/volume';

/** A label is corrected until its centre is this close. Each exchange roughens its boundary. */
const MAX_CENTRE_ERROR_MM = 0.48;
/** Correcting one label moves its neighbours, so they are checked again. */
const PASS_COUNT = 3;

/** In voxel indices. The bounds are those before any exchange. */
interface LabelMoments {
  voxelCount: number;
  sum: Vec3;
  readonly first: number[];
  readonly last: number[];
}

interface LabelledFrames {
  readonly source: Volume<Space>;
  readonly output: Volume<Space>;
  /** Between voxel indices. */
  readonly sourceFromOutput: Affine;
  readonly outputMoments: ReadonlyMap<number, LabelMoments>;
}

/** An output voxel whose position lies between the label and another in the source. */
interface BoundaryVoxel {
  readonly index: number;
  /** The label's trilinear weight at that position. */
  readonly fraction: number;
  readonly otherLabel: number;
}

function measureLabelMoments(volume: Volume<Space>): Map<number, LabelMoments> {
  const { data, shape } = volume;
  const moments = new Map<number, LabelMoments>();
  for (let start = 0, end = 1; start < data.length; start = end++) {
    const rowEnd = start - (start % shape[0]) + shape[0];
    while (end < rowEnd && data[end] === data[start]) end++;
    const [x, y, z] = unravelIndex(volume, start);
    const length = end - start;
    const entry = moments.getOrInsertComputed(data[start], () => ({
      voxelCount: 0,
      sum: [0, 0, 0],
      first: [x, y, z],
      last: [x, y, z],
    }));
    entry.voxelCount += length;
    entry.sum = add(entry.sum, scale([x + (length - 1) / 2, y, z], length));
    for (const [axis, low] of [x, y, z].entries()) {
      entry.first[axis] = Math.min(entry.first[axis], low);
      entry.last[axis] = Math.max(entry.last[axis], axis === 0 ? low + length - 1 : low);
    }
  }
  return moments;
}

const getCentre = ({ sum, voxelCount }: LabelMoments): Vec3 => scale(sum, 1 / voxelCount);

function listBoundaryVoxels(frames: LabelledFrames, label: number): BoundaryVoxel[] {
  const { source, output, sourceFromOutput, outputMoments } = frames;
  const { first, last } = outputMoments.get(label)!;
  const low = vec3((axis) => Math.max(0, first[axis] - 1));
  const high = vec3((axis) => Math.min(output.shape[axis] - 1, last[axis] + 1));
  const [width, height, depth] = source.shape;
  const voxels: BoundaryVoxel[] = [];
  for (let k = low[2]; k <= high[2]; k++) {
    for (let j = low[1]; j <= high[1]; j++) {
      for (let i = low[0]; i <= high[0]; i++) {
        const [x, y, z] = transformPoint(sourceFromOutput, [i, j, k]);
        let fraction = 0;
        let otherLabel = label;
        let otherWeight = 0;
        for (let corner = 0; corner < 8; corner++) {
          const a = Math.floor(x) + (corner & 1);
          const b = Math.floor(y) + ((corner >> 1) & 1);
          const c = Math.floor(z) + (corner >> 2);
          if (a < 0 || b < 0 || c < 0 || a >= width || b >= height || c >= depth) continue;
          const weight = (1 - Math.abs(x - a)) * (1 - Math.abs(y - b)) * (1 - Math.abs(z - c));
          const value = source.data[a + width * (b + height * c)];
          if (value === label) fraction += weight;
          else if (weight > otherWeight) {
            otherLabel = value;
            otherWeight = weight;
          }
        }
        const index = i + output.shape[0] * (j + output.shape[1] * k);
        if (fraction > 0 && otherWeight > 0) voxels.push({ index, fraction, otherLabel });
      }
    }
  }
  return voxels;
}

function setVoxelLabel(
  { output, outputMoments }: LabelledFrames,
  index: number,
  label: number,
): void {
  const voxel = unravelIndex(output, index);
  for (const [changedLabel, change] of [
    [output.data[index], -1],
    [label, 1],
  ]) {
    const moments = outputMoments.get(changedLabel)!;
    moments.voxelCount += change;
    moments.sum = add(moments.sum, scale(voxel, change));
  }
  output.data[index] = label;
}

/** Gains a voxel on the side of `expectedCentre` for each that it loses on the other side. */
function moveLabelCentre(frames: LabelledFrames, label: number, expectedCentre: Vec3): void {
  const { output, outputMoments } = frames;
  const moments = outputMoments.get(label)!;
  const toMm = (offset: Vec3): Vec3 => transformVector(output.affine, offset);
  const getErrorMm = (): Vec3 => toMm(subtract(expectedCentre, getCentre(moments)));
  if (norm(getErrorMm()) <= MAX_CENTRE_ERROR_MM) return;
  const getOffsetMm = ({ index }: BoundaryVoxel): Vec3 =>
    toMm(subtract(unravelIndex(output, index), expectedCentre));
  const direction = getErrorMm();
  const boundary = listBoundaryVoxels(frames, label);
  const gains = boundary
    .filter((voxel) => output.data[voxel.index] !== label && dot(getOffsetMm(voxel), direction) > 0)
    .sort((a, b) => b.fraction - a.fraction);
  const losses = boundary
    .filter((voxel) => output.data[voxel.index] === label && dot(getOffsetMm(voxel), direction) < 0)
    .filter(({ otherLabel }) => outputMoments.has(otherLabel))
    .sort((a, b) => a.fraction - b.fraction);
  for (const [rank, gain] of gains.slice(0, losses.length).entries()) {
    const errorMm = getErrorMm();
    if (norm(errorMm) <= MAX_CENTRE_ERROR_MM) return;
    const loss = losses[rank];
    const stepMm = scale(subtract(getOffsetMm(gain), getOffsetMm(loss)), 1 / moments.voxelCount);
    const isLastVoxel = outputMoments.get(output.data[gain.index])!.voxelCount === 1;
    if (isLastVoxel || norm(subtract(errorMm, stepMm)) >= norm(errorMm)) continue;
    setVoxelLabel(frames, gain.index, label);
    setVoxelLabel(frames, loss.index, loss.otherLabel);
  }
}

function restoreFrameCentres(
  source: Volume<Space>,
  output: Volume<Space>,
  outputFromSource: Affine,
): void {
  const { slope, intercept } = getScaling(source);
  const outputMoments = measureLabelMoments(output);
  const frames = {
    source,
    output,
    sourceFromOutput: invertAffine(outputFromSource),
    outputMoments,
  };
  // A label that reaches the edge of the output may be cut off, and then has another centre.
  const isWhole = ({ first, last }: LabelMoments): boolean =>
    output.shape.every((size, axis) => first[axis] > 0 && last[axis] < size - 1);
  const labels = [...measureLabelMoments(source)].filter(([label]) => {
    const moments = outputMoments.get(label);
    return label !== -intercept / slope && !Number.isNaN(label) && moments && isWhole(moments);
  });
  for (let pass = 0; pass < PASS_COUNT; pass++) {
    for (const [label, moments] of labels) {
      moveLabelCentre(frames, label, transformPoint(outputFromSource, getCentre(moments)));
    }
  }
}

/** Keeps the centre of each label within 0.5 mm, as far as its voxels allow. Modifies `output`. */
export function restoreLabelCentres(
  source: Volume<Space>,
  output: Volume<Space>,
  transform: Affine<Space, Space> = createIdentity<Space>(),
): void {
  const outputFromSource = composeAffines(
    invertAffine(output.affine),
    composeAffines(transform, source.affine),
  );
  for (let frame = 0; frame < countFrames(source); frame++) {
    restoreFrameCentres(getFrame(source, frame), getFrame(output, frame), outputFromSource);
  }
}
