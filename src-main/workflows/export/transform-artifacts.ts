import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { composeAffines, type Space } from '@shared/geometry/affine';
import type { ArtifactOptions } from '@shared/schemas/study-options';
import { convertAffineToQform } from '../../io/nifti/qform';
import type { FileContent } from '../../io/output/atomic-write';
import type { OutputNames } from '../../io/output/output-names';
import { formatMrtrixMatrix } from '../../io/results/mrtrix-matrix';
import { formatFslMatrix, formatItkTransform } from '../../io/results/transform-files';
import type { Scan } from '../../io/scans/scan';
import type { ResamplePlan } from '../resample/resample-scan';

export const getArtifactNames = (options: ArtifactOptions): NonNullable<OutputNames['files']> => [
  [options.report],
  [options.picture, '.png'],
  [options.itk],
  [options.fsl],
  [options.mrtrix],
];

/** ITK cannot represent shear and often prefers the qform, so its world may differ from ours. */
export function checkItkTransform({ itk }: ArtifactOptions, ...scans: Scan[]): Diagnostic[] {
  const mayBeMisplaced = ({ volume, warnings }: Scan): boolean =>
    !convertAffineToQform(volume.affine) ||
    warnings.some((warning) => hasCode(warning, 'formats.forms-differ', 'formats.forms-mirrored'));
  return itk && scans.some(mayBeMisplaced) ? [createDiagnostic('export.itk-may-misplace')] : [];
}

/** A scan's transform in each requested format. `targetScan` is a scan whose grid it goes onto. */
export function createTransformFiles(
  { itk, fsl, mrtrix }: ArtifactOptions,
  scan: Scan,
  { transform, grid }: ResamplePlan<Space>,
  targetScan?: Scan,
): [string, FileContent][] {
  const { shape, affine } = scan.volume;
  const outputGrid = grid ?? { shape, affine: composeAffines(transform, affine) };
  const files: [string, FileContent][] = [];
  if (itk) files.push([itk, formatItkTransform(transform)]);
  if (fsl) files.push([fsl, formatFslMatrix(transform, scan, outputGrid, targetScan)]);
  if (mrtrix) files.push([mrtrix, formatMrtrixMatrix(transform)]);
  return files;
}
