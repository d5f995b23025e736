import type { HeaderField } from '@shared/scans/header-field';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { composeAffines, createIdentity, type Affine, type Space } from '@shared/geometry/affine';
import { getGridCorners, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import type { FieldComponents } from '../../core/volume/vector-field';
import { countFrames } from '../../core/volume/volume';
import type { VoxelStream } from '../../core/volume/voxel-stream';
import type { FileContent } from '../output/atomic-write';
import { LATERALITY_UNKNOWN_MARK } from './grid-checks';
import { MIRRORED_MARK, isMirrorImage } from './mirror-mark';
import type { Diffusion, Scan } from './scan';

/** The origin of a volume that is being written, which determines what its header inherits. */
export interface ScanProvenance {
  /** The scan that the volume was resampled or derived from. */
  readonly source?: Scan;
  /** Equal to `source`, unless the volume is a mask or a map derived from it. */
  readonly original?: Scan;
  /** Another scan whose grid the volume may share. */
  readonly worldReference?: Scan;
  /** Replaces the original's description. */
  readonly description?: string;
  readonly outputFromSource: Affine;
  /** Whether each source voxel keeps its index, as when only the header is transformed. */
  readonly sameVoxels: boolean;
  /** Whether each source voxel also keeps its position. */
  readonly sameGeometry: boolean;
  /** In the output's space. */
  readonly diffusion?: Diffusion;
  /** The voxels, if the volume gives only their grid and type. */
  readonly stream?: VoxelStream;
  /** Set if the encoder must convert the components to its format's convention. */
  readonly components?: FieldComponents;
}

/** A volume encoded in one file format. */
export interface EncodedScan {
  readonly files: [string, FileContent][];
  /** The source's header fields that the output omits. */
  readonly dropped: readonly HeaderField[];
  readonly warnings?: readonly Diagnostic[];
}

const GRID_TOLERANCE_VOXELS = 1e-4;

export function isSameGrid(a: Grid<Space>, b: Grid<Space>): boolean {
  // Compare the voxels' outer corners, so that a single slice's normal is included.
  const [cornersA, cornersB] = [a, b].map(({ shape: [x, y, z], affine }) =>
    getGridCorners({ shape: [x + 1, y + 1, z + 1], affine }),
  );
  const toleranceMm = GRID_TOLERANCE_VOXELS * Math.min(...getSpacingMm(a));
  return (
    String(a.shape) === String(b.shape) &&
    cornersA.every((corner, index) => distance(corner, cornersB[index]) < toleranceMm)
  );
}

/** A scan's rotatable components, unless `volume` holds only some of its frames. */
export const getScanComponents = ({
  components,
  volume,
}: Pick<Scan, 'components' | 'volume'>): FieldComponents | undefined =>
  components?.axes && countFrames(volume) % components.names.length === 0 ? components : undefined;

export function createProvenance(
  grid: Grid<Space>,
  options: Partial<Omit<ScanProvenance, 'sameVoxels' | 'sameGeometry' | 'components'>>,
): ScanProvenance {
  const { source, stream, description, outputFromSource = createIdentity() } = options;
  if (!source)
    return { stream, description, outputFromSource, sameVoxels: false, sameGeometry: false };
  const { shape, affine } = source.volume;
  const transformedAffine = composeAffines(outputFromSource, affine) as Affine<'voxel', Space>;
  const sameVoxels = isSameGrid(grid, { shape, affine: transformedAffine });
  const sameGeometry = sameVoxels && isSameGrid(grid, source.volume);
  const sourceComponents = options.original && getScanComponents(options.original);
  const components = sourceComponents?.isExternal ? undefined : sourceComponents;
  return { ...options, components, outputFromSource, sameVoxels, sameGeometry };
}

/** Omits a DICOM series description, because some sites put patients' names in it. */
export const getOutputDescription = ({
  original,
  description,
}: ScanProvenance): string | undefined =>
  description ??
  (original?.format === 'dicom' ? undefined : original?.description?.replace(/\s*\n\s*/g, ' '));

/** The mark for unknown or mirrored sides, which replaces the description. */
export function getLateralityMark({
  source,
  outputFromSource,
}: ScanProvenance): string | undefined {
  if (source?.orientationKnown === false) return LATERALITY_UNKNOWN_MARK;
  return isMirrorImage(source, outputFromSource) ? MIRRORED_MARK : undefined;
}
