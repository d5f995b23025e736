import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type {
  AssumedConvention,
  UnrotatableField,
} from '@shared/diagnostics/messages/vector-fields';
import { InputError } from '@shared/errors';
import {
  RAS_FROM_LPS,
  composeAffines,
  computeDeterminant,
  createAffine,
  createIdentity,
  getColumn,
  invertAffine,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { normalise, scale } from '@shared/geometry/vector';
import { getScaling, type Volume } from './volume';

/** `voxel` is the grid's axes. `fsl` is the same, with the first reversed in a right-handed grid. */
export const NAMED_AXES = ['ras', 'lps', 'voxel', 'fsl'] as const;
export type ComponentAxes = Affine | (typeof NAMED_AXES)[number];

/** How to interpret the frames of a vector or tensor image. */
export interface FieldComponents {
  /**
   * The components in order: `x` of a vector, `xy` of a tensor, or `confidence`. The frames are
   * divided evenly among them, so a time series has all its `x` frames first.
   */
  readonly names: readonly string[];
  /** The number of vectors per voxel, each stored as three consecutive frames. The default is 1. */
  readonly vectorCount?: number;
  /** The RAS directions of x, y and z. Absent if the field is `unrotatable`. */
  readonly axes?: ComponentAxes;
  readonly unrotatable?: UnrotatableField;
  /** The convention that gave `axes`, where the file does not state them. */
  readonly assumed?: AssumedConvention;
  /** The file name or the sidecar describes the field, and the header does not. */
  readonly isExternal?: boolean;
  /** A vector and its negative are the same direction, so interpolating them can cancel both. */
  readonly isAxial?: boolean;
}

export const VECTOR_COMPONENTS = ['x', 'y', 'z'];
export const UPPER_TRIANGLE = ['xx', 'xy', 'xz', 'yy', 'yz', 'zz'];
export const LOWER_TRIANGLE = ['xx', 'xy', 'yy', 'xz', 'yz', 'zz'];
export const DIAGONAL_FIRST = ['xx', 'yy', 'zz', 'xy', 'xz', 'yz'];
export const FULL_MATRIX = VECTOR_COMPONENTS.flatMap((row) =>
  VECTOR_COMPONENTS.map((column) => row + column),
);
export const CONFIDENCE = 'confidence';

/** Smaller weights are rounding errors of a header's affine. */
const MIN_WEIGHT = 1e-7;

export const isTensorField = ({ names, unrotatable }: FieldComponents): boolean =>
  names.includes('xx') || unrotatable === 'tensors';

export const createUnrotatableField = (unrotatable: UnrotatableField): FieldComponents => ({
  names: [],
  unrotatable,
});

/** The matrix from `axes` to RAS, for an image with this affine. */
export function resolveComponentAxes(axes: ComponentAxes, gridAffine: Affine): Affine {
  if (typeof axes !== 'string') return axes;
  if (axes === 'ras') return createIdentity();
  if (axes === 'lps') return RAS_FROM_LPS;
  const [x, y, z] = [0, 1, 2].map((axis) => normalise(getColumn(gridAffine, axis)));
  const isReversed = axes === 'fsl' && computeDeterminant(gridAffine) > 0;
  return createAffine(isReversed ? scale(x, -1) : x, y, z);
}

/** Each source component's weight in component `name`: M·v for a vector, M·T·Mᵀ for a tensor. */
function computeWeights(name: string, sourceNames: readonly string[], matrix: Affine): number[] {
  const weights = sourceNames.map((source) => Number(source === CONFIDENCE && name === CONFIDENCE));
  if (name === CONFIDENCE) return weights;
  for (const source of name.length === 1 ? VECTOR_COMPONENTS : FULL_MATRIX) {
    // A symmetric tensor stores yx as xy.
    const storedName = sourceNames.includes(source) ? source : source[1] + source[0];
    weights[sourceNames.indexOf(storedName)] += [...source].reduce(
      (weight, axis, i) =>
        weight * matrix[VECTOR_COMPONENTS.indexOf(name[i])][VECTOR_COMPONENTS.indexOf(axis)],
      1,
    );
  }
  return weights;
}

const isIdentityMatrix = (rows: readonly (readonly number[])[]): boolean =>
  rows.every((row, r) => row.every((weight, c) => Math.abs(weight - Number(r === c)) < MIN_WEIGHT));

/** Multiplies the components of each voxel, in each of `groupCount` groups of frames, by `weights`. */
function applyWeights<In extends Space>(
  volume: Volume<In>,
  weights: number[][],
  groupCount: number,
): Volume<In> {
  const sourceCount = weights[0].length;
  if (sourceCount === weights.length && isIdentityMatrix(weights)) return volume;
  const { slope, intercept } = getScaling(volume);
  const source = volume.data;
  const size = source.length / (sourceCount * groupCount);
  const FloatArray = source instanceof Float64Array ? Float64Array : Float32Array;
  const data = new FloatArray(size * weights.length * groupCount);
  for (let group = 0; group < groupCount; group++) {
    for (const [targetIndex, row] of weights.entries()) {
      const targetOffset = (group * weights.length + targetIndex) * size;
      for (const [sourceIndex, weight] of row.entries()) {
        if (Math.abs(weight) < MIN_WEIGHT) continue;
        const sourceOffset = (group * sourceCount + sourceIndex) * size;
        for (let i = 0; i < size; i++) {
          data[targetOffset + i] += weight * (source[sourceOffset + i] * slope + intercept);
        }
      }
    }
  }
  return { shape: volume.shape, affine: volume.affine, data };
}

/** The same vectors or tensors, in another order or along other axes. */
export function convertComponents<In extends Space>(
  volume: Volume<In>,
  from: FieldComponents,
  to: FieldComponents,
): Volume<In> {
  if (!from.axes || !to.axes) return volume;
  const matrix = composeAffines(
    invertAffine(resolveComponentAxes(to.axes, volume.affine)),
    resolveComponentAxes(from.axes, volume.affine),
  );
  const weights = to.names.map((name) => computeWeights(name, from.names, matrix));
  return applyWeights(volume, weights, from.vectorCount ?? 1);
}

/** Throws if a field whose convention is unknown would be transformed or put on another grid. */
export function checkRotatable(
  components: FieldComponents | undefined,
  transform: Affine,
  hasNewGrid: boolean,
): void {
  const fieldType = components?.unrotatable;
  if (!fieldType || (!hasNewGrid && isIdentityMatrix(transform))) return;
  throw new InputError(createDiagnostic('vector-field.cannot-rotate', { fieldType }));
}

/** Rotates the components of `resampled`, whose voxels came from a grid with `sourceAffine`. */
export function rotateComponents<In extends Space>(
  resampled: Volume<In>,
  components: FieldComponents,
  sourceAffine: Affine,
  outputFromSource: Affine,
): Volume<In> {
  if (!components.axes) return resampled;
  const axes = composeAffines(
    outputFromSource,
    resolveComponentAxes(components.axes, sourceAffine),
  );
  return convertComponents(resampled, { ...components, axes }, components);
}
