import type { VoxelStream } from '../../core/volume/voxel-stream';
import { openByteSource, skipBytes } from './byte-source';
import { translateReadError } from './file-errors';
import { checkEndOfData, readFrames, readVoxelsInto, type StoredLayout } from './stored-voxels';

/** Trades the overhead per chunk against peak memory. */
const CHUNK_VOXELS = 2 ** 22;

/** `offset` is the start of the voxels, in decompressed bytes. */
export interface VoxelDataLocation {
  readonly file: string;
  readonly compressed: boolean;
  readonly offset: number;
  readonly layout: StoredLayout;
}

export const countStoredFrames = ({ dimensions }: StoredLayout): number =>
  dimensions.slice(3).reduce((product, size) => product * size, 1);

/** Streams a file's voxels in chunks of whole frames. Each iteration reopens the file. */
export function createFrameStream({
  file,
  compressed,
  offset,
  layout,
}: VoxelDataLocation): VoxelStream {
  const frames = countStoredFrames(layout);
  const [nx, ny, nz] = layout.dimensions;
  const framesPerChunk = Math.max(1, Math.floor(CHUNK_VOXELS / (nx * ny * nz)));
  return {
    frames,
    async *readChunks() {
      const { source, close } = await openByteSource(file, { compressed });
      try {
        await skipBytes(source, offset);
        // The first chunk's array is reused, to avoid page faults and garbage collections.
        const chunk = await readFrames(file, source, layout, Math.min(framesPerChunk, frames));
        yield chunk;
        for (let frame = framesPerChunk; frame < frames; frame += framesPerChunk) {
          const target = chunk.subarray(0, (frames - frame) * nx * ny * nz);
          yield await readVoxelsInto(file, source, layout, target);
        }
        await checkEndOfData(file, source, layout, 'padding');
      } catch (error) {
        throw translateReadError(file, error);
      } finally {
        await close();
      }
    },
  };
}
