import { NIFTI1 } from 'nifti-reader-js';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  composeAffines,
  computeDeterminant,
  createAffine,
  type Affine,
} from '@shared/geometry/affine';
import { getGridCorners, type Shape } from '@shared/geometry/grid';
import { distance, vec3 } from '@shared/geometry/vector';
import {
  LATERALITY_UNKNOWN_MARK,
  isUsableAffine,
  createSingularAffineError,
} from '../scans/grid-checks';
import type { NiftiHeader } from './header';
import { convertQformToAffine } from './qform';

type WorldFromVoxel = Affine<'voxel', 'world'>;

export interface NiftiGeometry {
  readonly affine: WorldFromVoxel;
  readonly placedBy: 'sform' | 'qform' | 'voxel sizes alone';
  /** NIfTI's code for the space; 0 when there is none. */
  readonly spaceCode: number;
  readonly warnings: Diagnostic[];
  readonly mirrored?: boolean;
}

/** A float32 quaternion near 180° can be off by 0.05°, which is this distance at a corner. */
const FORM_TOLERANCE_MM = 0.5;
const MM_PER_UNIT: Readonly<Record<number, number>> = {
  [NIFTI1.UNITS_METER]: 1000,
  [NIFTI1.UNITS_MICRON]: 0.001,
};

export const getMmPerUnit = (units: number): number =>
  MM_PER_UNIT[units & NIFTI1.SPATIAL_UNITS_MASK] ?? 1;

function convertToMillimetres(affine: WorldFromVoxel, { fields }: NiftiHeader): WorldFromVoxel {
  const mm = getMmPerUnit(fields.xyzt_units);
  if (mm === 1) return affine;
  return composeAffines(createAffine<'world', 'world'>([mm, 0, 0], [0, mm, 0], [0, 0, mm]), affine);
}

const readQformAffine = ({ fields }: NiftiHeader): WorldFromVoxel =>
  convertQformToAffine({
    quaternion: [fields.quatern_b, fields.quatern_c, fields.quatern_d],
    spacing: vec3((axis) => (axis < fields.dims[0] ? Math.abs(fields.pixDims[axis + 1]) : 1)),
    handedness: fields.pixDims[0] < 0 ? -1 : 1,
    origin: [fields.qoffset_x, fields.qoffset_y, fields.qoffset_z],
  });

const areMirrored = (a: Affine, b: Affine): boolean =>
  computeDeterminant(a) * computeDeterminant(b) < 0;

function checkFormsAgree(sform: WorldFromVoxel, qform: WorldFromVoxel, shape: Shape): Diagnostic[] {
  if (areMirrored(sform, qform)) {
    return [createDiagnostic('formats.forms-mirrored')];
  }
  const [sformCorners, qformCorners] = [sform, qform].map((affine) =>
    getGridCorners({ shape, affine }),
  );
  const distanceMm = Math.max(
    ...sformCorners.map((corner, index) => distance(corner, qformCorners[index])),
  );
  if (distanceMm <= FORM_TOLERANCE_MM) return [];
  return [createDiagnostic('formats.forms-differ', { distanceMm })];
}

/** Without either form, the standard takes the voxel axes as x, y and z. This centres the grid. */
function createAffineFromVoxelSizes({ fields }: NiftiHeader, shape: Shape): WorldFromVoxel {
  const [x, y, z] = vec3((axis) => Math.abs(fields.pixDims[axis + 1]) || 1);
  const origin = vec3((axis) => (-[x, y, z][axis] * (shape[axis] - 1)) / 2);
  return createAffine([x, 0, 0], [0, y, 0], [0, 0, z], origin);
}

/** The sform if there is one, else the qform, else the voxel sizes. */
export function resolveNiftiGeometry(
  file: string,
  header: NiftiHeader,
  shape: Shape,
): NiftiGeometry {
  const { sform_code, qform_code } = header.fields;
  const hasSform = !header.analyze && sform_code > 0;
  const hasQform = !header.analyze && qform_code > 0;
  const sform = convertToMillimetres(header.sform, header);
  const qform = convertToMillimetres(readQformAffine(header), header);
  const qformUsable = hasQform && isUsableAffine(qform);
  if (header.fields.description === LATERALITY_UNKNOWN_MARK && isUsableAffine(sform)) {
    return {
      affine: sform,
      placedBy: 'sform',
      spaceCode: 0,
      warnings: [createDiagnostic('formats.orientation-unknown')],
    };
  }
  if (hasSform && isUsableAffine(sform)) {
    const warnings = qformUsable ? checkFormsAgree(sform, qform, shape) : [];
    const mirrored = qformUsable && areMirrored(sform, qform);
    return { affine: sform, placedBy: 'sform', spaceCode: sform_code, warnings, mirrored };
  }
  if (qformUsable) {
    const warnings = hasSform ? [createDiagnostic('formats.sform-singular')] : [];
    return { affine: qform, placedBy: 'qform', spaceCode: qform_code, warnings };
  }
  const affine = convertToMillimetres(createAffineFromVoxelSizes(header, shape), header);
  if (hasSform || hasQform || !isUsableAffine(affine)) throw createSingularAffineError(file);
  return {
    affine,
    placedBy: 'voxel sizes alone',
    spaceCode: 0,
    warnings: [createDiagnostic('formats.orientation-unknown')],
  };
}
