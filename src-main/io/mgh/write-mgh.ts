import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { createIdentity, type Space } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { convertComponents } from '../../core/volume/vector-field';
import {
  VOXEL_ARRAYS,
  countFrames,
  getVoxelType,
  type Volume,
  type VoxelArray,
} from '../../core/volume/volume';
import { compressGzip } from '../bytes/gzip';
import { swapBytes } from '../bytes/stored-voxels';
import { applyScaling } from '../bytes/apply-scaling';
import { listKeyFields } from '../scans/key-values';
import { getOutputDescription, type EncodedScan, type ScanProvenance } from '../scans/provenance';
import { encodeMghFooter } from './footer';
import { encodeMghHeader, type MghType } from './header';

/** The types that every version of FreeSurfer reads. */
const TYPES = ['uint8', 'int16', 'int32', 'float32'] as const;

/** A copy in the array's own type, or else in the smallest that changes no value. */
function convertToMghType(values: VoxelArray): { type: MghType; data: VoxelArray; exact: boolean } {
  const nativeType = TYPES.find((type) => type === getVoxelType(values));
  if (nativeType)
    return { type: nativeType, data: new VOXEL_ARRAYS[nativeType](values), exact: true };
  const isLossless = (type: MghType): boolean => {
    const cell = new VOXEL_ARRAYS[type](1);
    for (let i = 0; i < values.length; i++) {
      cell[0] = values[i];
      if (cell[0] !== values[i] && !Object.is(cell[0], values[i])) return false;
    }
    return true;
  };
  const exact = TYPES.slice(1).find(isLossless);
  const type = exact ?? 'float32';
  return { type, data: new VOXEL_ARRAYS[type](values), exact: exact !== undefined };
}

export function encodeMghScan(
  file: string,
  inputVolume: Volume<Space>,
  provenance: ScanProvenance,
): EncodedScan {
  const { original, components } = provenance;
  const volume = components
    ? convertComponents(inputVolume, components, { ...components, axes: createIdentity() })
    : inputVolume;
  const { type, data, exact } = convertToMghType(applyScaling(volume));
  const voxels = Buffer.from(data.buffer);
  swapBytes(voxels, data.BYTES_PER_ELEMENT);
  const { intent = 0, degreesOfFreedom = 0 } = original?.mgh ?? {};
  const { shape, affine } = volume;
  const frames = countFrames(volume);
  const header = encodeMghHeader({ shape, affine, frames, type, intent, degreesOfFreedom });
  const fieldOfViewMm = Math.max(...getSpacingMm(volume).map((size, axis) => size * shape[axis]));
  const footer = encodeMghFooter(fieldOfViewMm, provenance);
  const parts = [header, voxels, footer.bytes];
  const hasDescription = !/^(Midplane.*)?$/.test(getOutputDescription(provenance) ?? '');
  return {
    files: [[file, /\.mgz$/i.test(file) ? compressGzip(parts) : parts]],
    dropped: [
      ...footer.dropped,
      ...(hasDescription ? [{ type: 'description' } as const] : []),
      ...listKeyFields(original?.keyValues ?? []),
    ],
    warnings: [
      ...(exact ? [] : [createDiagnostic('encoding.mgh-values-rounded')]),
      ...(components ? [createDiagnostic('vector-field.mgh-components')] : []),
    ],
  };
}
