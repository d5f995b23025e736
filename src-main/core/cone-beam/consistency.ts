import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { ignoreProgress, type Progress } from '@shared/progress';
import { withScratch } from '../../kernels/scratch';
import { binProjectionsToSize, memoizeViews } from './binning';
import { measureObjectExtent } from './extent';
import { choosePairs, comparePairs, computeInconsistency } from './pairs';
import { sampleIndicesEvenly, selectViews, type Projections } from './projections';
import { computeRadonTables, type RadonTables } from './radon-tables';

const MAX_VIEWS = 64;
const MAX_PIXELS = 512;
const MAX_PAIRS = 2000;
const FILTER = { sigmaPixels: 1.2 };

/**
 * Runs `action` with the Radon tables of all views, each binned to at most `pixels` along its
 * longer side.
 */
export function withRadonTables<T>(
  projections: Projections,
  pixels: number,
  action: (tables: RadonTables) => T,
  progress: Progress = ignoreProgress,
): T {
  const views = memoizeViews(binProjectionsToSize(projections, pixels));
  return withScratch((scratch) =>
    action(computeRadonTables(scratch, views, measureObjectExtent(views), FILTER, progress)),
  );
}

/** How far the views disagree under their matrices: 0 for a perfect calibration. */
export function measureScanInconsistency(
  projections: Projections,
  progress: Progress = ignoreProgress,
): number {
  const views = selectViews(
    projections,
    sampleIndicesEvenly(projections.cameras.length, MAX_VIEWS),
  );
  const pairs = choosePairs(views.cameras, views.cameras.length, 'acquired', MAX_PAIRS);
  if (pairs.length === 0) {
    throw new InputError(createDiagnostic('cone-beam.single-source'));
  }
  const compare = (tables: RadonTables): number =>
    computeInconsistency(comparePairs(tables, tables.cameras, pairs));
  return withRadonTables(views, MAX_PIXELS, compare, progress);
}
