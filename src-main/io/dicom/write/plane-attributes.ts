import { transformPoint, getColumn, type Affine } from '@shared/geometry/affine';
import type { Shape } from '@shared/geometry/grid';
import { cross, dot, norm, normalise, vec3, type Vec3 } from '@shared/geometry/vector';
import type { KeywordAttributes } from './encode';
import type { DecodedHeader } from './source-header';

type LpsFromVoxel = Affine<'voxel', 'world'>;

/** Removes floating-point residue, such as 6e-17, from a header value. */
const roundToDecimals = (value: number, decimals: number): number =>
  Number(value.toFixed(decimals)) || 0;

const getGridNormal = (affine: LpsFromVoxel): Vec3 =>
  normalise(cross(getColumn(affine, 0), getColumn(affine, 1)));

export const getSliceSpacingMm = (affine: LpsFromVoxel): number =>
  roundToDecimals(Math.abs(dot(getColumn(affine, 2), getGridNormal(affine))), 7);

export function getPlaneAttributes(
  [columns, rows]: Shape,
  affine: LpsFromVoxel,
): KeywordAttributes {
  const across = getColumn(affine, 0);
  const down = getColumn(affine, 1);
  return {
    Rows: rows,
    Columns: columns,
    PixelSpacing: [roundToDecimals(norm(down), 9), roundToDecimals(norm(across), 9)],
    ImageOrientationPatient: [...normalise(across), ...normalise(down)].map((c) =>
      roundToDecimals(c, 10),
    ),
    SliceThickness: getSliceSpacingMm(affine),
    SpacingBetweenSlices: getSliceSpacingMm(affine),
  };
}

export function getPositionAttributes(affine: LpsFromVoxel, slice: number): KeywordAttributes {
  const position = transformPoint(affine, [0, 0, slice]);
  return {
    ImagePositionPatient: position.map((mm) => roundToDecimals(mm, 7)),
    SliceLocation: roundToDecimals(dot(position, getGridNormal(affine)), 4),
  };
}

/** Two directions are parallel, within a header's precision, if their cosine exceeds this. */
const MIN_PARALLEL_COSINE = 0.9999;

/** ROW or COL if the source's phase-encoding direction is parallel to an output axis. */
export function getPhaseEncodingDirection(
  { values }: DecodedHeader,
  affine: LpsFromVoxel,
): string | undefined {
  const [sourceDirection] = values('InPlanePhaseEncodingDirection');
  const cosines = values('ImageOrientationPatient').map(Number);
  if (!/^(ROW|COL)/.test(sourceDirection)) return undefined;
  const direction = vec3((axis) => cosines[axis + (sourceDirection === 'ROW' ? 0 : 3)]);
  return ['ROW', 'COL'].find(
    (_, axis) =>
      Math.abs(dot(normalise(direction), normalise(getColumn(affine, axis)))) > MIN_PARALLEL_COSINE,
  );
}
