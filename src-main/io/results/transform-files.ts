import {
  RAS_FROM_LPS,
  getColumn,
  composeAffines,
  computeDeterminant,
  createAffine,
  invertAffine,
  castAffine,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { getMmPerUnit } from '../nifti/geometry';
import { createNiftiForms, type NiftiForms } from '../nifti/stored-forms';
import type { Scan } from '../scans/scan';

/**
 * An ITK `.tfm` file, for 3D Slicer, ANTs, SimpleITK and plastimatch. ITK transforms map output
 * points to source points in LPS, so the file holds the inverse.
 */
export function formatItkTransform(outputFromSource: Affine<'world', Space>): string {
  const sourceFromOutput = castAffine<'world', 'world'>(invertAffine(outputFromSource));
  const inLps = composeAffines(RAS_FROM_LPS, composeAffines(sourceFromOutput, RAS_FROM_LPS));
  const linear = inLps.slice(0, 3).flatMap((row) => row.slice(0, 3));
  return [
    '#Insight Transform File V1.0',
    '#Transform 0',
    'Transform: AffineTransform_double_3_3',
    `Parameters: ${[...linear, ...getColumn(inLps, 3)].join(' ')}`,
    'FixedParameters: 0 0 0',
    '',
  ].join('\n');
}

/**
 * FSL coordinates are voxel indices times the header's `pixdim`, which on a sheared grid can differ
 * from the affine's column length. The first axis is reversed in a right-handed grid.
 */
function computeFslFromSpace(grid: Grid<Space>, forms: NiftiForms): Affine<Space, Space> {
  const mm = getMmPerUnit(forms.xyzt_units);
  const [x, y, z] = vec3((axis) => (Math.abs(forms.pixDims[axis + 1]) || 1) * mm);
  const reversed =
    (forms.sform_code > 0 || forms.qform_code > 0) && computeDeterminant(grid.affine) > 0;
  const fslFromVoxel = createAffine<'voxel', Space>(
    [reversed ? -x : x, 0, 0],
    [0, y, 0],
    [0, 0, z],
    [reversed ? x * (grid.shape[0] - 1) : 0, 0, 0],
  );
  return composeAffines(fslFromVoxel, invertAffine(grid.affine));
}

/** The matrix for `flirt -in SOURCE -ref OUTPUT -applyxfm -init`, valid for these grids only. */
export function formatFslMatrix(
  outputFromSource: Affine<'world', Space>,
  source: Scan,
  output: Grid<Space>,
  worldReference?: Scan,
): string {
  // A file in another format has the forms that `convert` would give it.
  const sourceForms = source.nifti?.forms ?? createNiftiForms(source.volume, { source });
  const outputForms = createNiftiForms(output, { source, worldReference });
  const matrix = composeAffines(
    composeAffines(
      computeFslFromSpace(output, outputForms),
      castAffine<Space, Space>(outputFromSource),
    ),
    invertAffine(computeFslFromSpace(source.volume, sourceForms)),
  );
  return matrix.map((row) => `${row.map((value) => value.toFixed(10)).join('  ')}\n`).join('');
}
