import { InputError } from '@shared/errors';
import { ignoreProgress } from '@shared/progress';
import type { Thumbnail } from '@shared/scans/series';
import { percentile } from '../../core/statistics';
import type { DicomSlice } from './header/slice';
import { readSliceVoxels, type SliceVoxels } from './pixels/read-voxels';

const THUMBNAIL_SIZE_PIXELS = 96;
/** A soft-tissue window, so that a CT thumbnail shows more than the skull. */
const CT_WINDOW_HOUNSFIELD = [-120, 200];

function downsampleSlice(slice: DicomSlice, { data, scaling }: SliceVoxels): Thumbnail {
  const { columns, rows, placement, image } = slice;
  const sidesMm = [columns * (placement?.acrossMm ?? 1), rows * (placement?.downMm ?? 1)];
  const [width, height] = sidesMm.map((mm) =>
    Math.ceil((mm / Math.max(...sidesMm)) * THUMBNAIL_SIZE_PIXELS),
  );
  const values = Array.from({ length: width * height }, (_, index) => {
    const column = Math.floor((((index % width) + 0.5) * columns) / width);
    const row = Math.floor(((Math.floor(index / width) + 0.5) * rows) / height);
    return data[row * columns + column] * (scaling?.slope ?? 1) + (scaling?.intercept ?? 0) || 0;
  });
  const [low, high] =
    image.modality === 'CT' && !slice.kind
      ? CT_WINDOW_HOUNSFIELD
      : [percentile(values, 0.01), percentile(values, 0.995)];
  const grey = Uint8ClampedArray.from(values, (value) => (255 * (value - low)) / (high - low));
  return { width, height, pixels: [...grey] };
}

/** A picture of the middle slice, or none if it cannot be decoded. */
export async function createSeriesThumbnail(
  slices: readonly DicomSlice[],
): Promise<Thumbnail | undefined> {
  const slice = slices[Math.floor(slices.length / 2)];
  if (!slice.image.layout.type) return undefined;
  try {
    return downsampleSlice(slice, await readSliceVoxels([slice], ignoreProgress));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
