import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, withFileContext } from '@shared/errors';
import { transformPoint, invertAffine } from '@shared/geometry/affine';
import { extractMask } from '../../core/body/labels';
import { computeMoments } from '../../core/volume/moments';
import type { Mask } from '../../core/volume/volume';
import type { Scan } from '../../io/scans/scan';

/** A smaller mask has too little shape to register. */
const MIN_VOXEL_COUNT = 30;

/** The organ that `outline` marks in `scan`, read as `axes --mask` reads it. */
export async function extractVisitMask(outline: Scan, scan: Scan, label?: number): Promise<Mask> {
  const mask = await withFileContext(outline.path, () => extractMask(outline.volume, label));
  const { mass: voxelCount, centre } = computeMoments(mask);
  if (voxelCount < MIN_VOXEL_COUNT) {
    throw new InputError(
      createDiagnostic('compare.mask-too-small', {
        file: outline.path,
        voxelCount,
        minVoxelCount: MIN_VOXEL_COUNT,
      }),
    );
  }
  const centreVoxel = transformPoint(invertAffine(scan.volume.affine), centre);
  if (centreVoxel.some((index, axis) => index < -0.5 || index > scan.volume.shape[axis] - 0.5)) {
    throw new InputError(
      createDiagnostic('compare.mask-outside-scan', { file: outline.path, scan: scan.path }),
    );
  }
  return mask;
}
