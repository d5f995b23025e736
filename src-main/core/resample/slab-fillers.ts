// One function for each interpolation method. Each prepares a source box in the kernels' memory.
import type { Affine } from '@shared/geometry/affine';
import { countVoxels, type Shape } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import type { Scratch } from '../../kernels/scratch';
import {
  allocateLike,
  getVoxelType,
  getVoxelTypeCode,
  type Scaling,
  type VoxelArray,
} from '../volume/volume';
import { writeGuidedLayout } from './guided-layout';
import { fillLabelTransitions } from './label-transitions';
import { padVolume, type PaddedVolume } from './padded-volume';
import {
  getSplineSupport,
  listFieldRanges,
  listForegroundRanges,
  type PositionRange,
} from './sampled-region';
import type { InterpolationMethod } from './select-method';
import { estimateSliceDisplacements } from './slice-displacement';
import type { SliceGuide } from './slice-guide';
import { copySlices, type SourceBox } from './source-box';

/** Matches `interpolateRows`. */
const WORK_BUFFER_BYTES = 320 + 704 * 16;

/** Less than 1 keeps the labels of the nearest slice more often, and moves a centre by under 0.08 slices. */
const MAX_TRANSITION_WIDTH = 0.85;

/** The settings that all parts of all frames share. */
export interface Resampling {
  /** From output voxel indices to source voxel indices. */
  readonly sourceFromOutput: Affine;
  readonly sourceShape: Shape;
  readonly outputShape: Shape;
  /** The third coordinate of each stored slice, if they are unevenly spaced. */
  readonly positions?: readonly number[];
  readonly method: InterpolationMethod;
  /** Present if `method` is `guided`. */
  readonly guide?: SliceGuide;
  readonly samplesPerSlice: number;
  /** The stored value for positions outside the source, and for NaN. */
  readonly outside: number;
  /** Applied to the interpolated values. */
  readonly scaling: Scaling;
}

/** The arguments that every resampling kernel starts with: the map, the source's shape and the output slab. */
type SlabArguments = [number, number, number, number, number, number, number, number, number];
type SlabFiller = (sliceCount: number, slabArguments: SlabArguments) => void;

/**
 * The fraction of a slice gap over which labels change. On a finer grid, the voxels that contain an
 * acquired slice keep its labels, so that resampling back restores them.
 */
function getTransitionWidth({ sourceFromOutput }: Resampling): number {
  const [x, y, z] = sourceFromOutput[2].map(Math.abs);
  return Math.max(x, y, z) < 0.6
    ? clamp(1 - x - y - z, 0.01, MAX_TRANSITION_WIDTH)
    : MAX_TRANSITION_WIDTH;
}

function createLabelSlabFiller(
  scratch: Scratch,
  resampling: Resampling,
  box: SourceBox,
): SlabFiller {
  const count = countVoxels(box);
  const voxelBytes = box.frame.BYTES_PER_ELEMENT;
  const voxels = allocateLike(scratch, box.frame, count + 1);
  copySlices(box, 0, box.shape[2], voxels);
  voxels[count] = resampling.outside;
  const transitions = resampling.method === 'morphed' && scratch.allocate(Uint8Array, count);
  if (transitions) fillLabelTransitions(box, transitions);
  const outsideAddress = voxels.byteOffset + count * voxelBytes;
  const source = [voxels.byteOffset, box.shape[2], voxelBytes, outsideAddress] as const;
  const morphing = [
    transitions ? transitions.byteOffset : 0,
    getTransitionWidth(resampling),
  ] as const;
  return (sliceCount, slab) =>
    runKernel(
      'copyNearestRows',
      sliceCount * resampling.outputShape[1],
      ...slab,
      ...source,
      ...morphing,
    );
}

/** The ranges of source positions beyond which every sample has the outside value. */
function listSampledRanges(
  { method, outside, positions }: Resampling,
  padded: PaddedVolume,
  shape: Shape,
  like: VoxelArray,
): PositionRange[] {
  const field = listFieldRanges(shape);
  if (method === 'guided') return field;
  const isRounded = !getVoxelType(like).startsWith('float');
  const support = method === 'cubic' ? getSplineSupport(padded, outside, isRounded) : 1;
  const foreground = listForegroundRanges(padded, shape, support);
  // With uneven slices, the third coordinate is not a slice's index.
  return [...foreground.filter(({ normal }) => !positions || normal[2] === 0), ...field];
}

/** The source as `interpolateRows` reads it. */
interface InterpolationSource {
  readonly address: number;
  readonly typeCode: number;
  readonly rowBytes: number;
  readonly minValue: number;
  readonly maxValue: number;
  readonly ranges: readonly PositionRange[];
  /** The address of the settings of guided interpolation, or 0. */
  readonly guidance: number;
}

function copyShortSource(scratch: Scratch, box: SourceBox): InterpolationSource {
  const [nx, ny, nz] = box.shape;
  const voxels = allocateLike(scratch, box.frame, nx * ny * (nz + 1) + nx + 1);
  copySlices(box, 0, nz, voxels);
  return {
    address: voxels.byteOffset,
    typeCode: getVoxelTypeCode(voxels),
    rowBytes: 2 * nx,
    minValue: -Infinity,
    maxValue: Infinity,
    ranges: listFieldRanges(box.shape),
    guidance: 0,
  };
}

function createPaddedSource(
  scratch: Scratch,
  resampling: Resampling,
  box: SourceBox,
  shape: Shape,
  like: VoxelArray,
): InterpolationSource {
  const { method, guide, outside } = resampling;
  const padded = padVolume(scratch, box, { spline: method === 'cubic', background: outside });
  const fields = guide && estimateSliceDisplacements(scratch, padded, box.shape, guide);
  return {
    ...padded,
    typeCode: getVoxelTypeCode(new Float32Array()),
    ranges: listSampledRanges(resampling, padded, shape, like),
    guidance: guide && fields ? writeGuidedLayout(scratch, box.shape, guide, fields) : 0,
  };
}

/** `shape` is that of the box on the source's even grid, and `like` has the output's type. */
export function createSlabFiller(
  scratch: Scratch,
  resampling: Resampling,
  box: SourceBox,
  shape: Shape,
  like: VoxelArray,
): SlabFiller {
  const { method, positions, outside, scaling, samplesPerSlice } = resampling;
  if (method === 'nearest' || method === 'morphed')
    return createLabelSlabFiller(scratch, resampling, box);
  const height = resampling.outputShape[1];
  const source =
    method === 'linear' && box.frame.BYTES_PER_ELEMENT === 2 && !positions
      ? copyShortSource(scratch, box)
      : createPaddedSource(scratch, resampling, box, shape, like);
  const bounds = scratch.copy(
    Float64Array,
    source.ranges.flatMap(({ normal, low, high }) => [...normal, low, high]),
  );
  const values = [
    samplesPerSlice,
    getVoxelTypeCode(like),
    outside,
    source.minValue,
    source.maxValue,
    scaling.slope,
    scaling.intercept,
  ] as const;
  const workBuffers = scratch.allocate(Uint8Array, height * WORK_BUFFER_BYTES).byteOffset;
  return (sliceCount, slab) =>
    runKernel(
      'interpolateRows',
      height,
      ...slab,
      source.address,
      source.typeCode,
      source.rowBytes,
      bounds.byteOffset,
      source.ranges.length,
      Number(method === 'cubic'),
      source.guidance,
      ...values,
      workBuffers,
      sliceCount,
    );
}
