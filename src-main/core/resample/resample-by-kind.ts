import { invertAffine, type Space } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import type { ScanKind } from '@shared/scans/scan-kind';
import type { Volume } from '../volume/volume';
import { restoreLabelCentres } from './label-centres';
import { resamplePhase } from './phase';
import { resample, type ResampleOptions } from './resample';
import { restoreSmallLabels } from './restore-labels';

export interface ResampledVolume<To extends Space> {
  readonly volume: Volume<To>;
  /** The labels of a label map that have no voxel in `volume`. */
  readonly lostLabels: readonly number[];
}

export interface ResampleByKindOptions<
  From extends Space,
  To extends Space,
> extends ResampleOptions<From, To> {
  /** For a label map, corrects the centre of each label afterwards. */
  readonly keepsLabelCentres?: boolean;
}

/** Resamples phase as an angle, and keeps the smallest labels of a label map. */
export function resampleByKind<From extends Space, To extends Space>(
  source: Volume<From>,
  kind: ScanKind,
  grid: Grid<To>,
  options: ResampleByKindOptions<From, To>,
): ResampledVolume<To> {
  const { interpolation, sourceFromTarget } = options;
  const volume =
    kind === 'phase' ? resamplePhase(source, grid, options) : resample(source, grid, options);
  const keepsLabels =
    kind === 'labels' && (interpolation === 'nearest' || interpolation === 'morphed');
  const transform = sourceFromTarget && invertAffine(sourceFromTarget);
  if (keepsLabels && options.keepsLabelCentres) restoreLabelCentres(source, volume, transform);
  return { volume, lostLabels: keepsLabels ? restoreSmallLabels(source, volume, transform) : [] };
}
