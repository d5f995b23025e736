import type { HeaderField } from '@shared/scans/header-field';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Space } from '@shared/geometry/affine';
import { getShearDeg, type Grid } from '@shared/geometry/grid';
import { type FileFormat, type ScanFormat } from '@shared/scans/scan-formats';
import type { Volume } from '../../core/volume/volume';
import { convertAffineToQform } from '../nifti/qform';
import { listKeyFields } from './key-values';
import type { EncodedScan, ScanProvenance } from './provenance';

type Encoder = (
  file: string,
  volume: Volume<Space>,
  provenance: ScanProvenance,
) => EncodedScan | Promise<EncodedScan>;

const ENCODERS: Readonly<Record<FileFormat, () => Promise<Encoder>>> = {
  nifti: async () => (await import('../nifti/write-nifti')).encodeNiftiScan,
  nrrd: async () => (await import('../nrrd/write-nrrd')).encodeNrrdScan,
  mgh: async () => (await import('../mgh/write-mgh')).encodeMghScan,
  metaimage: async () => (await import('../meta-image/write-meta-image')).encodeMetaImageScan,
};

function checkShear(format: FileFormat, grid: Grid<Space>): Diagnostic[] {
  if (convertAffineToQform(grid.affine)) return [];
  return [createDiagnostic('encoding.sheared-grid', { format, shearDeg: getShearDeg(grid) })];
}

function checkComponentAxes(format: ScanFormat, provenance: ScanProvenance): Diagnostic[] {
  const { components, original, sameGeometry } = provenance;
  const convention = original?.components?.assumed;
  const isConverted = components !== undefined && original?.format !== format;
  if (!convention || (sameGeometry && !isConverted)) return [];
  return [createDiagnostic('vector-field.axes-assumed', { convention })];
}

/** Warns about source metadata that the output omits or that was assumed. */
export function checkMetadataLoss(
  format: ScanFormat,
  provenance: ScanProvenance,
  dropped: readonly HeaderField[] = listKeyFields(provenance.original?.keyValues ?? []),
): Diagnostic[] {
  const { original } = provenance;
  const warnings = checkComponentAxes(format, provenance);
  const isSameFormat = original?.format === format;
  const fields = [...((!isSameFormat && original?.formatSpecificFields) || []), ...dropped];
  if (fields.length === 0) return warnings;
  return [
    ...warnings,
    isSameFormat
      ? createDiagnostic('encoding.fields-invalidated', { fields })
      : createDiagnostic('encoding.fields-unsupported', { fields, format }),
  ];
}

/** Encodes `volume` in `format`. Only that format's module is loaded. */
export async function encodeScan(
  format: FileFormat,
  file: string,
  volume: Volume<Space>,
  provenance: ScanProvenance,
): Promise<{ files: EncodedScan['files']; warnings: Diagnostic[] }> {
  const encode = await ENCODERS[format]();
  const { files, dropped, warnings = [] } = await encode(file, volume, provenance);
  return {
    files,
    warnings: [
      ...checkMetadataLoss(format, provenance, dropped),
      ...warnings,
      ...checkShear(format, volume),
    ],
  };
}
