import { NIFTI1 } from 'nifti-reader-js';
import type { Space } from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import { isSameGrid, type ScanProvenance } from '../scans/provenance';
import type { Scan } from '../scans/scan';
import type { NiftiMetadata } from './metadata';
import { convertAffineToQform } from './qform';

export type NiftiForms = NonNullable<NiftiMetadata['forms']>;

const isAxisAlignedRas = ({ affine }: Grid<Space>): boolean =>
  [0, 1, 2].every((r) => [0, 1, 2].every((c) => (r === c ? affine[r][c] > 0 : !affine[r][c])));

/**
 * A transformed grid is no longer in its source's space. An unknown orientation keeps code 0,
 * unless the affine has a rotation, which other programs would then ignore.
 */
function selectSpaceCode(grid: Grid<Space>, source?: Scan): number {
  if (source?.orientationKnown === false && isAxisAlignedRas(grid)) return NIFTI1.XFORM_UNKNOWN;
  const isTransformed = source && String(source.volume.affine) !== String(grid.affine);
  if (isTransformed) return NIFTI1.XFORM_ALIGNED_ANAT;
  return source?.nifti?.spaceCode || NIFTI1.XFORM_SCANNER_ANAT;
}

/** Programs differ in which form they read, so a volume on a scan's grid copies both. */
function getInheritedForms(grid: Grid<Space>, scan?: Scan): NiftiForms | undefined {
  const { formsAffine, forms } = scan?.nifti ?? {};
  const matchesGrid =
    formsAffine && scan?.orientationKnown && isSameGrid(grid, { ...grid, affine: formsAffine });
  return matchesGrid ? forms : undefined;
}

/** The qform and sform fields for `grid`. */
export function createNiftiForms(
  grid: Grid<Space>,
  { source, worldReference }: Pick<ScanProvenance, 'source' | 'worldReference'>,
): NiftiForms {
  const inherited = getInheritedForms(grid, worldReference) ?? getInheritedForms(grid, source);
  if (inherited && source?.orientationKnown !== false) return inherited;
  const qform = convertAffineToQform(grid.affine);
  const code = selectSpaceCode(grid, source);
  const [quatern_b, quatern_c, quatern_d] = qform?.quaternion ?? [0, 0, 0];
  const [qoffset_x, qoffset_y, qoffset_z] = qform?.origin ?? [0, 0, 0];
  return {
    sform_code: code,
    affine: grid.affine.map((row) => [...row]),
    qform_code: qform ? code : NIFTI1.XFORM_UNKNOWN,
    quatern_b,
    quatern_c,
    quatern_d,
    qoffset_x,
    qoffset_y,
    qoffset_z,
    pixDims: [qform?.handedness ?? 1, ...getSpacingMm(grid)],
    xyzt_units: NIFTI1.UNITS_MM,
  };
}
