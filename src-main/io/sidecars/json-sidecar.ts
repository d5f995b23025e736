import { InputError } from '@shared/errors';
import { transformPoint, getColumn, type Affine } from '@shared/geometry/affine';
import type { Shape } from '@shared/geometry/grid';
import { norm, vec3 } from '@shared/geometry/vector';
import { readJsonObject } from '../bytes/json-file';

export type SidecarFields = Record<string, unknown>;

export interface GridChange {
  /** From the source's voxels to the output's. */
  readonly voxelFromVoxel: Affine;
  readonly shapes: readonly [Shape, Shape];
  readonly outputSpacingMm: readonly number[];
  /** Whether the world coordinates changed, even if every voxel kept its index. */
  readonly transformed: boolean;
  /** Whether the output shows the patient's left on the right. */
  readonly mirrored?: boolean;
}

/** These describe the slices as acquired, and would mislead slice-timing correction. */
const ACQUIRED_SLICE_FIELDS = [
  'SliceTiming',
  'SliceEncodingDirection',
  'InPlanePhaseEncodingDirectionDICOM',
];
/** These count or measure the source's voxels. The echo spacing is defined by the image's size. */
const SOURCE_GRID_FIELDS = ['ReconMatrixPE', 'EffectiveEchoSpacing', 'Resolution'];
const SLICE_SPACING_FIELDS = ['SliceThickness', 'SpacingBetweenSlices'];
const SOURCE_WORLD_FIELDS = [
  'ImageOrientationPatientDICOM',
  'ImageOrientationText',
  'ImagePositionPatient',
  'SpatialReference',
];
const PHASE_FIELDS = ['PhaseEncodingDirection', 'PhaseEncodingAxis'];
const MIRROR_FIELD = 'LeftRightMirrored';
const GRID_TOLERANCE_VOXELS = 1e-4;

const isAxisName = (name: unknown): name is string =>
  typeof name === 'string' && /^[ijk]-?$/.test(name);

/** Undefined if the file is unreadable or is not a JSON object. */
export function tryReadSidecar(file: string): SidecarFields | undefined {
  try {
    return readJsonObject(file);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export const preservesVoxels = ({ voxelFromVoxel, shapes }: GridChange): boolean =>
  String(shapes[0]) === String(shapes[1]) &&
  voxelFromVoxel.every((row, r) =>
    row.every((v, c) => Math.abs(v - Number(r === c)) < GRID_TOLERANCE_VOXELS),
  );

/** Maps an axis name such as `j-` to the output axis with the nearest direction. */
function mapAxisName(name: string, change: GridChange): string {
  const direction = getColumn(change.voxelFromVoxel, 'ijk'.indexOf(name[0])).map(
    (step, axis) => step * change.outputSpacingMm[axis] * (name.endsWith('-') ? -1 : 1),
  );
  const sizes = direction.map(Math.abs);
  const axis = sizes.indexOf(Math.max(...sizes));
  return 'ijk'[axis] + (direction[axis] < 0 ? '-' : '');
}

/** The size of the source's voxels along one of its axes. */
const getSourceSpacingMm = (
  { voxelFromVoxel, outputSpacingMm }: GridChange,
  axis: number,
): number => norm(vec3((row) => voxelFromVoxel[row][axis] * outputSpacingMm[row]));

/**
 * Distortion in voxels is the field times the readout time, so the time scales with the voxel size.
 */
function computeReadoutTime(fields: SidecarFields, change: GridChange): number | undefined {
  const { TotalReadoutTime: total, EffectiveEchoSpacing: spacing, ReconMatrixPE: lines } = fields;
  const name = PHASE_FIELDS.map((key) => fields[key]).find(isAxisName);
  if (!name) return undefined;
  const [from, to] = [name, mapAxisName(name, change)].map(([letter]) => 'ijk'.indexOf(letter));
  const seconds = Number(total ?? Number(spacing) * (Number(lines ?? change.shapes[0][from]) - 1));
  const spacingRatio = getSourceSpacingMm(change, from) / change.outputSpacingMm[to];
  if (!Number.isFinite(seconds)) return undefined;
  return Math.abs(spacingRatio - 1) < GRID_TOLERANCE_VOXELS && total
    ? seconds
    : Number((seconds * spacingRatio).toPrecision(6));
}

/** BIDS gives these in voxels. */
function transformLandmarks(landmarks: unknown, { voxelFromVoxel }: GridChange): unknown {
  if (typeof landmarks !== 'object' || landmarks === null) return undefined;
  const entries = Object.entries(landmarks).map(([name, position]: [string, unknown]) => {
    if (!Array.isArray(position) || position.length !== 3) return [name, undefined];
    const point = transformPoint(
      voxelFromVoxel,
      vec3((axis) => Number(position[axis])),
    );
    return [name, point.map((index) => Number(index.toFixed(3)))];
  });
  return Object.fromEntries(entries);
}

/** The fields that refer to voxel axes or indices, recomputed for the new grid. */
function computeGridFields(fields: SidecarFields, change: GridChange): SidecarFields {
  const axes = PHASE_FIELDS.flatMap((key) => {
    const name = fields[key];
    const mappedName = isAxisName(name) && mapAxisName(name, change);
    return mappedName ? [[key, key === 'PhaseEncodingAxis' ? mappedName[0] : mappedName]] : [];
  });
  return {
    ...Object.fromEntries(axes),
    TotalReadoutTime: computeReadoutTime(fields, change),
    AnatomicalLandmarkCoordinates: transformLandmarks(fields.AnatomicalLandmarkCoordinates, change),
  };
}

function listStaleFields(change: GridChange): string[] {
  const resliced = !preservesVoxels(change);
  const keepsSlices =
    mapAxisName('k', change)[0] === 'k' &&
    Math.abs(getSourceSpacingMm(change, 2) / change.outputSpacingMm[2] - 1) < GRID_TOLERANCE_VOXELS;
  return [
    ...(resliced ? [...ACQUIRED_SLICE_FIELDS, ...SOURCE_GRID_FIELDS] : []),
    ...(keepsSlices ? [] : SLICE_SPACING_FIELDS),
    ...(change.transformed ? [...SOURCE_WORLD_FIELDS, MIRROR_FIELD] : []),
  ];
}

/** A BIDS sidecar's fields, updated for the output. */
export function updateSidecarFields(fields: SidecarFields, change: GridChange): SidecarFields {
  const stale = listStaleFields(change);
  const updated = preservesVoxels(change) ? {} : computeGridFields(fields, change);
  return Object.fromEntries([
    ...Object.entries(fields).filter(([key]) => !stale.includes(key)),
    ...Object.entries(updated).filter(([, value]) => value !== undefined),
    ...(change.mirrored ? [[MIRROR_FIELD, true]] : []),
  ]);
}
