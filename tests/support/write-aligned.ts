import { computeAlignmentTransform } from '@shared/geometry/alignment';
import { planReslice } from '../../src-main/workflows/export/reslice-plan';
import { writeResampledScan } from '../../src-main/workflows/export/write-resampled-scan';

/** Resamples a loaded scan by a known alignment and writes it, without the study pipeline. */
export async function writeAligned(scan, alignment, options, output) {
  const transform = computeAlignmentTransform(alignment);
  const plan = planReslice(scan, transform, {
    orientation: 'axial',
    ...options,
    ...output.encoding,
  });
  return writeResampledScan(scan, plan, options, { ...output, filing: { label: 'straightened' } });
}
