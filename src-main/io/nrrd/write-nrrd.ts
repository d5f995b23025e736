import {
  RAS_FROM_LPS,
  transformVector,
  getColumn,
  composeAffines,
  createIdentity,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { convertComponents } from '../../core/volume/vector-field';
import { countFrames, type Volume } from '../../core/volume/volume';
import { reorderAxes } from '../bytes/axis-order';
import { getFrameShape, getStoredType } from '../bytes/stored-voxels';
import { applyScaling } from '../bytes/apply-scaling';
import { selectKeyValues, type KeyValue } from '../scans/key-values';
import {
  getOutputDescription,
  getLateralityMark,
  type EncodedScan,
  type ScanProvenance,
} from '../scans/provenance';
import { encodeNrrd } from './encode-nrrd';
import { formatGradientPairs } from './gradients';
import { findComponentKind } from './metadata';

interface NrrdScanContents {
  readonly volume: Volume<Space>;
  readonly frameShape: readonly number[];
  /** The kind of the last axis, where it holds the components of vectors or tensors. */
  readonly componentKind?: string;
}

const formatColumn = (m: Affine, index: number): string => `(${getColumn(m, index)})`;

/** Writes components along the file's own axes, because ITK ignores the measurement frame. */
function prepareContents(
  volume: Volume<Space>,
  provenance: ScanProvenance,
  rasFromFile: Affine,
): NrrdScanContents {
  const { source, components } = provenance;
  const frames = countFrames(volume);
  const [componentKind, names] = (components && findComponentKind(components.names.length)) ?? [];
  if (!components || !names) return { volume, frameShape: getFrameShape(frames, source) };
  return {
    volume: convertComponents(volume, components, { names, axes: rasFromFile }),
    frameShape: [frames / names.length, names.length].filter((size) => size > 1),
    componentKind,
  };
}

/** The per-axis fields, in the volume's axis order. */
function createAxisFields(
  { frameShape, componentKind }: NrrdScanContents,
  { source, original, diffusion, sameVoxels }: ScanProvenance,
): [string, readonly string[]][] {
  const seconds =
    frameShape.length === 1 && !diffusion && !componentKind ? source?.secondsPerFrame : undefined;
  const kinds = frameShape.map(
    (_, axis) => (axis === frameShape.length - 1 && componentKind) || (seconds ? 'time' : 'list'),
  );
  const kept = Object.entries(original?.nrrd?.axes ?? {})
    .filter(([name]) => sameVoxels || name !== 'thicknesses')
    .filter(([, entries]) => entries.length === 3 + frameShape.length)
    // An axis that has a direction may have no unit of its own.
    .map(([name, all]) => [name, name === 'units' ? ['""', '""', '""', ...all.slice(3)] : all]);
  return Object.entries({
    kinds: ['domain', 'domain', 'domain', ...kinds],
    ...(seconds ? { spacings: ['nan', 'nan', 'nan', String(seconds)] } : {}),
    ...(Object.fromEntries(kept) as Record<string, readonly string[]>),
  });
}

/** Rotates the measurement frame, which keeps any fields that are expressed in it valid. */
function formatMeasurementFrame(
  { componentKind }: NrrdScanContents,
  { original, diffusion, outputFromSource }: ScanProvenance,
  fileFromRas: Affine,
): string | undefined {
  const sourceFrame = original?.nrrd?.measurementFrame;
  const rotatedFrame =
    sourceFrame && composeAffines(fileFromRas, composeAffines(outputFromSource, sourceFrame));
  const frame = diffusion || componentKind ? createIdentity() : rotatedFrame;
  return frame && [0, 1, 2].map((axis) => formatColumn(frame, axis)).join(' ');
}

/** Encodes the volume in LPS, as ITK and 3D Slicer do. */
export function encodeNrrdScan(
  file: string,
  inputVolume: Volume<Space>,
  provenance: ScanProvenance,
): EncodedScan {
  const { source, original, diffusion, sameVoxels } = provenance;
  const orientationKnown = source?.orientationKnown ?? true;
  // Both matrices are their own inverse.
  const fileFromRas: Affine = orientationKnown ? RAS_FROM_LPS : createIdentity();
  const contents = prepareContents(inputVolume, provenance, fileFromRas);
  const { volume, frameShape, componentKind } = contents;
  const sizes = [...volume.shape, ...frameShape];
  const order = sizes.map((_, axis) => axis);
  if (frameShape.length > 0 && (original?.nrrd?.framesFirst ?? componentKind)) {
    order.unshift(...order.splice(-1));
  }
  const fileFromVoxel = composeAffines(fileFromRas, volume.affine);
  const directions = sizes.map((_, axis) =>
    axis < 3 ? formatColumn(fileFromVoxel, axis) : 'none',
  );
  const joinInFileOrder = (entries: readonly string[]): string =>
    order.map((i) => entries[i]).join(' ');
  const fields: (readonly [string, string | undefined])[] = [
    orientationKnown ? ['space', 'left-posterior-superior'] : ['space dimension', '3'],
    ['space directions', joinInFileOrder(directions)],
    ['space origin', formatColumn(fileFromVoxel, 3)],
    ...createAxisFields(contents, provenance).map(
      ([name, entries]) => [name, joinInFileOrder(entries)] as const,
    ),
    ['measurement frame', formatMeasurementFrame(contents, provenance, fileFromRas)],
    ['content', getLateralityMark(provenance) ?? getOutputDescription(provenance)],
    ['sample units', original?.nrrd?.sampleUnits],
  ];
  const { kept, dropped } = selectKeyValues(volume, provenance);
  const fileDirections = diffusion?.directions.map((direction) =>
    transformVector(fileFromRas, direction),
  );
  const gradients =
    diffusion && fileDirections
      ? formatGradientPairs({ ...diffusion, directions: fileDirections })
      : [];
  const data = reorderAxes(applyScaling(volume), sizes, order);
  const files = encodeNrrd(file, {
    sizes: order.map((axis) => sizes[axis]),
    type: getStoredType({ ...volume, data }, volume.scaling ? undefined : source),
    data,
    fields: fields.filter((field): field is KeyValue => Boolean(field[1])),
    custom: [...kept, ...gradients],
  });
  const dropsThickness = !sameVoxels && original?.nrrd?.axes.thicknesses;
  return {
    files,
    dropped: [...dropped, ...(dropsThickness ? [{ type: 'slice-thickness' } as const] : [])],
  };
}
