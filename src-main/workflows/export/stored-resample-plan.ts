// Decides the transform and the grid by which a stored result moves a scan.
import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Quality } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import {
  castAffine,
  composeAffines,
  computeDeterminant,
  invertAffine,
  type Affine,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import type { ReportedScan } from '@shared/schemas/report';
import { createAlignedGrid } from '../../core/reslice/aligned-grid';
import {
  createCoveringGrid,
  doGridsOverlap,
  isAxisAligned,
} from '../../core/reslice/covering-grid';
import type { StoredTransform } from '../../io/results/stored-transform';
import { isSameGrid } from '../../io/scans/provenance';
import type { Scan } from '../../io/scans/scan';
import { assessPlaneOnScan } from '../alignment/stored-plane';
import { findStoredScans } from '../discovery/stored-scans';
import { createSliceGridLike, type ResamplePlan } from '../resample/resample-scan';

type WorldTransform = Affine<'world', 'world'>;

export interface ApplyDirection {
  /** From the result's output space back to its input space. */
  readonly inverse?: boolean;
  /** The scan whose grid to use. */
  readonly like?: Scan;
}

export interface StoredResamplePlan extends ResamplePlan<'world'> {
  /** The transform also corrects the patient's movement. */
  readonly registered?: boolean;
  /** How far the stored result can be trusted on this scan. */
  readonly quality?: Quality;
  readonly warnings: readonly Diagnostic[];
}

const transformGrid = ({ shape, affine }: Grid, transform: WorldTransform): Grid => ({
  shape,
  affine: composeAffines(transform, affine),
});

/** The first match, with a warning if another candidate has a different transform. */
function selectReportedScan(
  stored: StoredTransform,
  matches: readonly ReportedScan[],
): { entry: ReportedScan; warnings: Diagnostic[] } {
  const [entry = stored] = matches;
  const isAmbiguous = (matches.length > 0 ? matches : stored.scans).some(
    ({ transform = entry.transform }) => String(transform) !== String(entry.transform),
  );
  const warning = createDiagnostic('apply.ambiguous-scan', { scan: entry.input ?? '' });
  return { entry, warnings: isAmbiguous ? [warning] : [] };
}

/**
 * Aligned DICOM keeps scanner coordinates and has oblique slices, and so does a mask drawn on it.
 * Such a grid is recognised by becoming axis-aligned under the study's transform.
 */
const isInScannerWorld = (
  { plane, referenceTransform: common }: StoredTransform,
  grid?: Grid,
): boolean =>
  Boolean(plane && grid && !isAxisAligned(grid) && isAxisAligned(transformGrid(grid, common)));

function getDefaultGrid(
  stored: StoredTransform,
  { grids }: ReportedScan,
  { volume }: Scan,
  transform: WorldTransform,
  inverse: boolean,
): Grid {
  if (inverse) return grids?.input ?? createCoveringGrid(volume, transform);
  if (grids?.output && (!stored.plane || isSameGrid(volume, grids.input))) return grids.output;
  if (!stored.plane) return createCoveringGrid(volume, transform);
  const { shape, affine } = createAlignedGrid(volume, castAffine(transform));
  return { shape, affine: castAffine(affine) };
}

export function planStoredResample(
  scan: Scan,
  stored: StoredTransform,
  { inverse = false, like }: ApplyDirection,
): StoredResamplePlan {
  const inputSideScan = inverse ? like : scan;
  const outputSideScan = inverse ? scan : like;
  const matches = findStoredScans(stored.scans, inputSideScan, outputSideScan);
  const { entry, warnings } = selectReportedScan(stored, matches);
  const alignedFromInput = entry.transform ?? stored.transform;
  const forward = isInScannerWorld(stored, outputSideScan?.volume)
    ? composeAffines(invertAffine(stored.referenceTransform), alignedFromInput)
    : alignedFromInput;
  const transform = inverse ? invertAffine(forward) : forward;
  const grid = like?.volume ?? getDefaultGrid(stored, entry, scan, transform, inverse);
  const movedGrid = transformGrid(scan.volume, transform);
  if (!doGridsOverlap(movedGrid, grid)) {
    throw new InputError(createDiagnostic('apply.no-overlap', { file: scan.path, inverse }));
  }
  if (entry.grids && !doGridsOverlap(inverse ? movedGrid : scan.volume, entry.grids.input)) {
    warnings.push(createDiagnostic('apply.outside-source-scan'));
  }
  const { plane } = stored;
  const { registered } = entry;
  return {
    transform,
    grid: createSliceGridLike(grid, scan.volume),
    registered,
    quality: plane && !inverse && !registered ? assessPlaneOnScan(plane, scan) : stored.quality,
    warnings,
  };
}

/**
 * Other programs drop the mirror mark, so a mask drawn on a mirror image has none. The inverse
 * transform restores the patient's sides, and its output must then not be marked as mirrored.
 */
export function hasLostMirrorMark(
  scan: Scan,
  stored: StoredTransform,
  { inverse, like }: ApplyDirection,
): boolean {
  const isMirroring = stored.plane && computeDeterminant(stored.transform) < 0;
  if (!inverse || scan.mirrored || !isMirroring) return false;
  const wasInputMirrored =
    like?.mirrored || stored.warnings.some((warning) => hasCode(warning, 'formats.mirrored-input'));
  const isOnOutputGrid = [stored, ...stored.scans].some(
    ({ grids }) => grids?.output && isSameGrid(scan.volume, grids.output),
  );
  return isOnOutputGrid && !wasInputMirrored;
}
