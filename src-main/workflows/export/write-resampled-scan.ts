import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { withFileContext } from '@shared/errors';
import type { Space } from '@shared/geometry/affine';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { isMirrorImage } from '../../io/scans/mirror-mark';
import { loadAllFrames } from '../../io/scans/open-scan';
import { getScanKind } from '../../io/scans/classify-scan';
import type { Scan } from '../../io/scans/scan';
import {
  resolveOutputFormat,
  supportsStreaming,
  writeScan,
  type WrittenScan,
} from '../../io/scans/write-scan';
import {
  resampleScanAsStream,
  resampleScan,
  type InterpolationOptions,
  type ResamplePlan,
  type Output,
} from '../resample/resample-scan';

/** Resamples a scan that is already open, and writes it with its sidecars. */
export async function writeResampledScan<To extends Space>(
  openedScan: Scan,
  plan: ResamplePlan<To>,
  options: InterpolationOptions,
  { path, encoding, guard, filing }: Output,
  progress: Progress = ignoreProgress,
): Promise<WrittenScan> {
  const format = resolveOutputFormat(path, encoding?.format);
  const needsAllVoxels = openedScan.components || getScanKind(openedScan) === 'labels';
  const isProducedInChunks = Boolean(plan.grid ?? openedScan.run);
  const isStreamed = isProducedInChunks && supportsStreaming(format) && !needsAllVoxels;
  const scan = isStreamed && format === 'nifti' ? openedScan : await loadAllFrames(openedScan);
  return withFileContext(scan.path, async () => {
    const { volume, stream, warnings } = isStreamed
      ? resampleScanAsStream(scan, plan, options, progress)
      : {
          ...resampleScan(scan, plan, options, scaleProgress(progress, 0, 0.7)),
          stream: undefined,
        };
    const written = await writeScan(path, volume, {
      ...guard,
      ...encoding,
      ...filing,
      source: scan,
      outputFromSource: plan.transform,
      sidecars: true,
      stream,
      progress: isStreamed ? undefined : scaleProgress(progress, 0.7, 1),
    });
    const isNewlyMirrored = !scan.mirrored && isMirrorImage(scan, plan.transform);
    const mirrorWarnings = isNewlyMirrored ? [createDiagnostic('resample.output-mirrored')] : [];
    return {
      files: written.files,
      warnings: [...written.warnings, ...warnings, ...mirrorWarnings],
    };
  });
}
