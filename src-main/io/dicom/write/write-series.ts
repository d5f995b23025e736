import path from 'node:path';
import type { Space } from '@shared/geometry/affine';
import { ignoreProgress } from '@shared/progress';
import { getSliceOrientation } from '../../../core/reslice/slice-grid';
import type { Volume } from '../../../core/volume/volume';
import { MAX_CONCURRENT_WRITES, writeFileBatches } from '../../output/batched-write';
import { writeDirectoryAtomic } from '../../output/atomic-write';
import type { WrittenScan } from '../../scans/write-scan';
import { getOutputKind, prepareSeriesContent, type SeriesWriteOptions } from './content';
import { encodeFileChunks } from './encode';
import { getExportWarnings } from './export-warnings';
import { hasDiscreteLabels } from './segment-frames';
import { createImageHeaderEncoder } from './series-header';
import { writeLabelMap } from './write-label-map';

/**
 * Writes a volume as a directory of classic images, one for each slice of each frame. A label map
 * becomes one segmentation.
 */
export async function writeSeries(
  output: string,
  volume: Volume<Space>,
  partialOptions: Partial<SeriesWriteOptions>,
): Promise<WrittenScan & { readonly isSegmentation?: boolean }> {
  const orientation =
    partialOptions.orientation ??
    (partialOptions.worldReference ? getSliceOrientation(volume) : 'axial');
  const options = { ...partialOptions, orientation };
  const { source, progress = ignoreProgress } = options;
  if (source && getOutputKind(volume, options) === 'labels' && hasDiscreteLabels(volume)) {
    return {
      ...(await writeLabelMap(output, volume, { ...options, source })),
      isSegmentation: true,
    };
  }
  const content = await prepareSeriesContent(output, volume, options);
  const encodeImageHeader = createImageHeaderEncoder(content, options);

  const [columns, rows, slices] = content.sections.shape;
  const size = columns * rows;
  const count = slices * content.frames;
  const digits = Math.max(4, String(count).length);
  const getFileName = (index: number): string => `${String(index + 1).padStart(digits, '0')}.dcm`;
  let writtenCount = 0;
  async function* encodeImageBatches(): AsyncGenerator<Uint8Array[][]> {
    for await (const storedValues of content.stream?.readChunks() ?? [
      content.pixels.storedValues,
    ]) {
      for (let from = 0; from < storedValues.length; from += MAX_CONCURRENT_WRITES * size) {
        const length = Math.min(MAX_CONCURRENT_WRITES, (storedValues.length - from) / size);
        yield Array.from({ length }, (_, index) => {
          progress('Writing DICOM slices', writtenCount / count);
          const header = encodeImageHeader(
            Math.floor(writtenCount / slices),
            writtenCount++ % slices,
          );
          return encodeFileChunks(
            header,
            storedValues.subarray(from + index * size, from + (index + 1) * size),
          );
        });
      }
    }
  }
  await writeDirectoryAtomic(output, { ...options, populateFlushes: true }, (directory) => {
    const files = Array.from({ length: count }, (_, index) =>
      path.join(directory, getFileName(index)),
    );
    return writeFileBatches(files, encodeImageBatches());
  });
  return { files: [output], warnings: getExportWarnings(content, options) };
}
