import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { VoxelArray } from '../../core/volume/volume';
import { multiplySizes } from '../bytes/axis-order';
import { skipBytes, withByteSource } from '../bytes/byte-source';
import { resolveDataFiles, readDataFiles } from '../bytes/data-files';
import { checkVolumeSize, checkFieldRange } from '../bytes/limits';
import { getBytesPerVoxel, readFinalVoxels, type StoredLayout } from '../bytes/stored-voxels';
import {
  getMetaImageField,
  isMetaImageFlagSet,
  getMetaImageNumbers,
  readMetaImageHeader,
  parseMetaImageType,
  type MetaImageHeader,
} from './header';

/** Any MetaImage file as it is stored, whether or not it is a volume. */
export interface MetaImageFile extends MetaImageHeader {
  readonly sizes: readonly number[];
  /** The number of values per voxel, which are interleaved. */
  readonly channels: number;
  readonly type: StoredLayout['type'];
  readonly data: VoxelArray;
  readonly dataFiles: readonly string[];
}

function readDataFile(
  file: string,
  offset: number,
  header: MetaImageHeader,
  layout: StoredLayout,
): Promise<VoxelArray> {
  const [headerSize] = getMetaImageNumbers(header, 'HeaderSize') ?? [0];
  // A header size of -1 means that the voxels are the last bytes of the file.
  checkFieldRange(file, 'HeaderSize', headerSize, [-1, Number.MAX_SAFE_INTEGER]);
  const compressed = isMetaImageFlagSet(header, 'CompressedData');
  return withByteSource(
    file,
    { start: headerSize > 0 ? headerSize : offset, compressed },
    async (source) => {
      const surplusBytes =
        source.maxBytes - multiplySizes(layout.dimensions) * getBytesPerVoxel(layout.type);
      if (headerSize === -1 && !compressed) await skipBytes(source, Math.max(0, surplusBytes));
      // A header size shows that the data is in another format's file, which may be padded.
      return readFinalVoxels(file, source, layout, headerSize > 0 ? 'padding' : 'line-ending');
    },
  );
}

/** Reads a `.mha` file, or a `.mhd` header and the data that it names, raw or compressed. */
export async function readMetaImageFile(file: string): Promise<MetaImageFile> {
  const header = await readMetaImageHeader(file);
  const type = parseMetaImageType(file, header);
  if (header.fields.has('BinaryData') && !isMetaImageFlagSet(header, 'BinaryData')) {
    throw new InputError(
      createDiagnostic('formats.unsupported-encoding', { file, encoding: 'text' }),
    );
  }
  const sizes = getMetaImageNumbers(header, 'DimSize') ?? [0];
  const expectedCount = Number(getMetaImageField(header, 'NDims') ?? sizes.length);
  if (sizes.length !== expectedCount) {
    throw new InputError(
      createDiagnostic('formats.header-field-count', {
        file,
        field: 'DimSize',
        count: sizes.length,
        expectedCount,
      }),
    );
  }
  const [channels] = getMetaImageNumbers(header, 'ElementNumberOfChannels') ?? [1];
  const dimensions = channels === 1 ? sizes : [channels, ...sizes];
  checkVolumeSize(file, dimensions, getBytesPerVoxel(type));
  const littleEndian = !isMetaImageFlagSet(header, 'BinaryDataByteOrderMSB', 'ElementByteOrderMSB');
  const layout = { type, dimensions, littleEndian };
  const dataFileField = getMetaImageField(header, 'ElementDataFile') ?? '';
  const parts = /^LOCAL$/i.test(dataFileField)
    ? []
    : resolveDataFiles(file, dataFileField, header.listedFiles);
  const data = await (parts.length === 0
    ? readDataFile(file, header.length, header, layout)
    : readDataFiles(file, parts, layout, (part, partLayout) =>
        readDataFile(part, 0, header, partLayout),
      ));
  return { ...header, sizes, channels, type, data, dataFiles: parts };
}
