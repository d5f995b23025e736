import type { HeaderField } from '@shared/scans/header-field';
import type { Space } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import type { ScanProvenance } from './provenance';

export type KeyValue = readonly [key: string, value: string];

/** ITK copies the geometry of the NIfTI or DICOM file that it read into keys such as these. */
const SOURCE_GEOMETRY_KEY =
  /^(ITK_original_|(pix)?dim\[[0-3]\]|dim_info|slice_|srow_|quatern_|qoffset_|qfac|[qs]to_xyz|[qs]form_code|0020\|(0032|0037|1041)|0028\|00(10|11|30)|0018\|00(50|88))/;

export const hasSlicerSegments = (pairs: readonly KeyValue[]): boolean =>
  pairs.some(([key]) => /^Segment\d+_/.test(key));

/** 3D Slicer crops each segment to its extent, so an extent from the old grid would cut it. */
function updateForGrid([key, value]: KeyValue, grid: Grid<Space>, sameVoxels: boolean): KeyValue {
  const extent = grid.shape.flatMap((size) => [0, size - 1]);
  if (/^Segment\d+_Extent$/.test(key) && !sameVoxels) return [key, extent.join(' ')];
  if (key === 'Segmentation_ReferenceImageExtentOffset') return [key, '0 0 0'];
  if (key !== 'Segmentation_ConversionParameters') return [key, value];
  const geometry = `${[...grid.affine.flat(), ...extent].join(';')};`;
  return [key, value.replace(/(?<=Reference image geometry\|)[^|&]*/, geometry)];
}

/** The free fields of an NRRD or MetaImage header, updated for the output's grid. */
export function selectKeyValues(
  grid: Grid<Space>,
  { original, sameGeometry, sameVoxels }: ScanProvenance,
  isRepresentable: (pair: KeyValue) => boolean = () => true,
): { kept: KeyValue[]; dropped: HeaderField[] } {
  const pairs = (original?.keyValues ?? []).map((pair) =>
    sameGeometry ? pair : updateForGrid(pair, grid, sameVoxels),
  );
  const remainsValid = (pair: KeyValue): boolean =>
    isRepresentable(pair) && (sameGeometry || !SOURCE_GEOMETRY_KEY.test(pair[0]));
  return {
    kept: pairs.filter(remainsValid),
    dropped: listKeyFields(pairs.filter((pair) => !remainsValid(pair))),
  };
}

/** Lists up to three keys for a warning, and summarises more. */
export function listKeyFields(pairs: readonly KeyValue[]): HeaderField[] {
  if (pairs.length <= 3) return pairs.map(([name]) => ({ type: 'key', name }));
  const firstName = hasSlicerSegments(pairs) ? undefined : pairs[0][0];
  return [{ type: 'keys', count: pairs.length, firstName }];
}
