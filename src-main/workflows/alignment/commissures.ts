import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  type CommissurePlacement,
  type PlacedCommissures,
  checkCommissureOrder,
} from '@shared/results/commissures';
import { withFileContext } from '@shared/errors';
import type { Plane } from '@shared/geometry/plane';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { findCommissures, type CommissureSearch } from '../../core/commissures/find-commissures';
import { checkGivenCommissures } from '../../core/commissures/check-points';
import { findMidline, type Midline } from '../../core/midline/find-midline';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Scan } from '../../io/scans/scan';
import { showsAnatomy } from './detect-plane';

export type CommissureSearchInput = Pick<Scan, 'path' | 'volume' | 'modality'> & {
  /** The plane from which detection traced the midline. That trace is then used again. */
  readonly mirrorPlane?: Plane;
};

/** Looks for the commissures in the scan itself, along a midline that is already traced. */
export async function searchCommissures(
  scan: CommissureSearchInput,
  midline: Midline,
): Promise<CommissureSearch> {
  if (!showsAnatomy(scan))
    return { whyNotFound: createDiagnostic('alignment.commissures-not-visible') };
  return withFileContext(scan.path, () =>
    findCommissures(computeReferenceFrame(scan.volume), midline),
  );
}

/**
 * Returns the `known` commissures from a file or a user. Otherwise it searches the scan, and falls
 * back on the template. A known template estimate is not reused, because this scan may show them.
 */
export async function resolveCommissures(
  scan: CommissureSearchInput,
  plane: Plane,
  known?: PlacedCommissures,
  progress: Progress = ignoreProgress,
): Promise<CommissurePlacement> {
  const volume = computeReferenceFrame(scan.volume);
  if (known && known.source !== 'template') {
    const reviewReasons = await withFileContext(scan.path, () =>
      checkGivenCommissures(volume, plane, known),
    );
    return { commissures: known, reviewReasons };
  }
  progress('Finding the commissures', 0);
  const midline = await withFileContext(scan.path, () =>
    findMidline(volume, scan.mirrorPlane ?? plane),
  );
  const { found, whyNotFound } = await searchCommissures(scan, midline);
  if (found)
    return {
      commissures: { ...found, source: 'found' },
      reviewReasons: checkCommissureOrder(plane, found),
    };

  const template = await (await import('../../io/shipped/template')).loadTemplate();
  const { estimateCommissures } = await import('../../core/pitch/acpc');
  const { commissures, reviewReasons } = await withFileContext(scan.path, () =>
    estimateCommissures(volume, plane, template, scaleProgress(progress, 0.4, 1)),
  );
  return {
    commissures: commissures && { ...commissures, source: 'template', whyNotFound },
    reviewReasons,
  };
}
