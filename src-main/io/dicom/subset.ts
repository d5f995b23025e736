// Lets a caller index some series of a large directory again, without reading their headers again.
import { deserialize, serialize } from 'node:v8';
import { constants, zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import { statIfExists } from '../output/file-identity';
import { readDicomFileContents, type DicomIndex, type IndexingSteps } from './dicom-index';
import { findDicomFiles, openExistingFiles, type DicomFileList } from './files/find-files';
import { groupSlicesIntoSeries, type DicomSeries } from './group-series';
import type { DicomImage, DicomSlice } from './header/slice';

/** Plain data, so that it can be sent to another thread. */
export interface DicomSubset {
  readonly files: readonly string[];
  /** The fields of each series that depend on the rest of the directory, by its first slice. */
  readonly seriesNames: Readonly<
    Record<string, Pick<DicomSeries, 'id' | 'uid' | 'identityConflict'>>
  >;
  /** The files' `ParsedHeader`s. They are compressed, because a batch holds those of all its studies. */
  readonly headers: Uint8Array;
}

/** What indexing read from one revision of a file. */
interface ParsedHeader {
  readonly name: string;
  readonly revision: string;
  readonly image: Omit<DicomImage, 'file' | 'body'>;
  readonly slices: readonly Omit<DicomSlice, 'image'>[];
}

const FASTEST_COMPRESSION = { params: { [constants.ZSTD_c_compressionLevel]: 1 } };

const getFirstSliceKey = ({ slices: [{ image, frame }] }: DicomSeries): string =>
  `${image.file.name}\0${frame}`;

/** Undefined for a file that must be opened through its header, such as a deflated one. */
function createParsedHeader(slices: readonly DicomSlice[]): ParsedHeader | undefined {
  const { file, body, ...image } = slices[0].image;
  const { name, revision } = file;
  if (body !== file || revision === undefined) return undefined;
  return { name, revision, image, slices: slices.map((slice) => ({ ...slice, image: undefined })) };
}

/**
 * Returns a function that creates the subset for some series of `dicomIndex`. Its `unreadableFiles`
 * are included so that reading a series still warns of them.
 */
export function createSubsetFactory(
  dicomIndex: DicomIndex,
): (series: readonly DicomSeries[], unreadableFiles: readonly string[]) => DicomSubset {
  const slicesByImage = Map.groupBy(dicomIndex.slices, ({ image }) => image);
  return (series, unreadableFiles) => {
    const images = [...new Set(series.flatMap(({ slices }) => slices.map(({ image }) => image)))];
    const headers = images.flatMap((image) => {
      const slices = slicesByImage.get(image);
      return (slices && createParsedHeader(slices)) ?? [];
    });
    const names = series.map((entry) => [
      getFirstSliceKey(entry),
      { id: entry.id, uid: entry.uid, identityConflict: entry.identityConflict },
    ]);
    return {
      files: [...images.map(({ file }) => file.name), ...unreadableFiles],
      seriesNames: Object.fromEntries(names),
      // The copy frees the rest of the compressor's output buffer.
      headers: new Uint8Array(zstdCompressSync(serialize(headers), FASTEST_COMPRESSION)),
    };
  };
}

/** `input` is the directory or zip archive in which `names` were found. */
async function findNamedFiles(input: string, names: ReadonlySet<string>): Promise<DicomFileList> {
  if (statIfExists(input)?.isDirectory()) return { files: openExistingFiles([...names].sort()) };
  const archive = await findDicomFiles(input);
  return { ...archive, files: archive.files.filter(({ name }) => names.has(name)) };
}

/** The steps that index `subsets`. They read the header of a file only if it has changed. */
export function createSubsetSteps(subsets: readonly DicomSubset[]): IndexingSteps {
  const seriesNames: DicomSubset['seriesNames'] = Object.assign(
    {},
    ...subsets.map((subset) => subset.seriesNames),
  );
  const headersByName = new Map(
    subsets
      .flatMap(({ headers }) => deserialize(zstdDecompressSync(headers)) as ParsedHeader[])
      .map((header) => [header.name, header]),
  );
  return {
    findFiles: (input) => findNamedFiles(input, new Set(subsets.flatMap(({ files }) => files))),
    readContents(file) {
      const header = headersByName.get(file.name);
      if (!header || header.revision !== file.revision) return readDicomFileContents(file);
      const image = { ...header.image, file, body: file };
      return { slices: header.slices.map((slice) => ({ ...slice, image })) };
    },
    groupSlices: (slices) =>
      groupSlicesIntoSeries(slices).map((entry) => ({
        ...entry,
        ...seriesNames[getFirstSliceKey(entry)],
      })),
  };
}
