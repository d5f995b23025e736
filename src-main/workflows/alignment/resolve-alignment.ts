import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { PlacedCommissures } from '@shared/results/commissures';
import type { AlignmentOptions } from '@shared/schemas/study-options';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { detectPlane } from './detect-plane';
import { createDetectionMask } from './mask';
import { applyOriginChoice, applyPitchChoice } from './pitch';

/** The files that the options read, which no output may replace. */
export async function listAlignmentInputs(options: AlignmentOptions): Promise<string[]> {
  const { plane, mask, commissures } = options;
  // A mask's data files and sidecars are known only once it has been read.
  const maskFiles = mask ? listScanFiles(await readScan(mask)) : [];
  return [plane, commissures, ...maskFiles].filter((file) => file !== undefined);
}

async function readMarkedCommissures(file: string): Promise<PlacedCommissures> {
  const { readMarkups } = await import('../../io/results/markups');
  return { ...readMarkups(file), source: 'manual' };
}

/** Reads or detects the plane, and then applies the pitch, origin and mirror options. */
export async function resolveAlignment(
  scan: Scan,
  options: AlignmentOptions,
  progress: Progress = ignoreProgress,
): Promise<AlignmentResult> {
  const { search, plane: planeFile, pitch, origin, commissures, mirror } = options;
  const detectionFraction = pitch === 'acpc' || origin === 'ac' ? 0.4 : 1;
  const marked = commissures === undefined ? undefined : await readMarkedCommissures(commissures);
  const maskFile = options.mask ? { file: options.mask, invert: options.invertMask } : undefined;
  const mask =
    maskFile && createDetectionMask(scan.volume, await readScan(maskFile.file), maskFile.invert);
  const initial: AlignmentResult = planeFile
    ? (await import('./stored-plane')).readAlignment(planeFile, scan, mask)
    : await detectPlane(scan, { ...search, mask }, scaleProgress(progress, 0, detectionFraction));
  const input = { ...scan, region: { mask }, mirrorPlane: initial.evidence?.interior?.plane };
  const pitched = await applyPitchChoice(
    input,
    { ...initial, mask: maskFile, commissures: marked ?? initial.commissures },
    pitch,
    scaleProgress(progress, detectionFraction, 1),
  );
  const alignment = await applyOriginChoice(input, pitched, origin);
  return mirror ? { ...alignment, mirrored: true } : alignment;
}
