import path from 'node:path';
import { withFile } from '@shared/diagnostics/diagnostic';
import type { NonImageType } from '@shared/diagnostics/messages/dicom-selection';
import { InputError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import {
  findDicomFiles,
  listDirectoryFiles,
  listSubdirectories,
  sampleDirectory,
  type DicomFileList,
} from './files/find-files';
import type { SeekableFile } from './files/seekable-file';
import { groupSlicesIntoSeries, joinAdjacentSeries } from './group-series';
import type { DicomSeries, JoinedSeries } from './group-series';
import { readImageSlices } from './header/image';
import { getNonImageType } from './header/object-types';
import { readDicomHeader } from './header/read-header';
import type { DicomImage, DicomSlice } from './header/slice';
import { isUnresolvedStructureSet, resolveStructureSet } from './segments/resolve-structure-set';

/** The series that the DICOM headers under a path describe. */
export interface DicomIndex {
  /** Every slice as its header describes it, including those that no series uses. */
  readonly slices: readonly DicomSlice[];
  readonly series: readonly DicomSeries[];
  /** Combinations of some of `series`. They contain no further images. */
  readonly joined: readonly JoinedSeries[];
  readonly nonImageObjects: readonly NonImageType[];
  /** Files that start like DICOM but could not be read. */
  readonly failures: readonly InputError[];
  /** Set if the input path is one DICOM file. */
  readonly namedFile?: SeekableFile;
  readonly archive?: boolean;
}

export interface DicomFileContents {
  readonly slices: readonly DicomSlice[];
  readonly nonImageType?: NonImageType;
  readonly failure?: InputError;
}

/** The steps of indexing, for a caller that has the results of an earlier index. */
export interface IndexingSteps {
  findFiles(input: string): Promise<DicomFileList>;
  readContents(file: SeekableFile): DicomFileContents;
  groupSlices(slices: readonly DicomSlice[]): DicomSeries[];
}

/** A study has fewer series. A larger directory holds many studies, and is not searched. */
const MAX_SIBLING_DIRECTORIES = 100;

export const getSeriesFiles = ({ slices }: DicomSeries): string[] =>
  [...new Set(slices.map(({ image }) => image.file.name))].sort();

/** The series, with the blocks of one CT joined. For a named file, its own series only. */
export const getJoinedScans = ({
  series,
  joined,
  namedFile,
}: DicomIndex): readonly DicomSeries[] =>
  namedFile
    ? series
    : [
        ...new Set(
          series.map((entry) => joined.find(({ parts }) => parts.includes(entry)) ?? entry),
        ),
      ];

export function readDicomFileContents(file: SeekableFile): DicomFileContents {
  try {
    const header = readDicomHeader(file);
    if (!header) return { slices: [] };
    const slices = readImageSlices(file, header);
    return { slices, nonImageType: slices.length ? undefined : getNonImageType(header.set) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return {
      slices: [],
      failure: new InputError(withFile(error.diagnostic, file.name)),
    };
  }
}

/** The series of one file among those of its directory, and any CT that it is a block of. */
function findSeriesOfNamedFile(
  namedSlices: readonly DicomSlice[],
  otherSlices: readonly DicomSlice[],
): Pick<DicomIndex, 'series' | 'joined'> {
  const [{ image, technique }] = namedSlices;
  const hasSameUid = (slice: DicomSlice): boolean => slice.image.seriesUid === image.seriesUid;
  const related = [
    ...namedSlices,
    ...otherSlices.filter((slice) => hasSameUid(slice) || slice.image.visitKey === image.visitKey),
  ];
  const joined = technique ? joinAdjacentSeries(groupSlicesIntoSeries(related)) : [];
  return {
    series: groupSlicesIntoSeries(related, hasSameUid),
    joined: joined.filter(({ slices }) => slices.some(hasSameUid)),
  };
}

/** Archives export one directory per series, so this searches the parent and sibling directories. */
function readReferencedDirectory({ file, referencedSeriesUid }: DicomImage): DicomSeries[] {
  const parent = path.dirname(path.dirname(path.resolve(file.name)));
  const siblings = listSubdirectories(parent);
  if (!referencedSeriesUid || siblings.length > MAX_SIBLING_DIRECTORIES) return [];
  const readSlices = (files: readonly SeekableFile[]): DicomSlice[] =>
    files
      .flatMap((candidate) => readDicomFileContents(candidate).slices)
      .filter(({ image }) => image.seriesUid === referencedSeriesUid);
  const directories = [parent, ...siblings].filter(
    (directory) => readSlices(sampleDirectory(directory)).length > 0,
  );
  return groupSlicesIntoSeries(readSlices(directories.flatMap(listDirectoryFiles)));
}

const DEFAULT_STEPS: IndexingSteps = {
  findFiles: findDicomFiles,
  readContents: readDicomFileContents,
  groupSlices: groupSlicesIntoSeries,
};

/** Reads every header under `input`, and groups the images into volumes. */
export async function indexDicom(
  input: string,
  progress: Progress,
  { findFiles, readContents, groupSlices } = DEFAULT_STEPS,
): Promise<DicomIndex> {
  const { files, namedFile, archive } = await findFiles(input);
  const named = namedFile && readDicomFileContents(namedFile);
  if (named?.failure) throw named.failure;
  if (named?.slices.length === 0) {
    const nonImageObjects = named.nonImageType ? [named.nonImageType] : [];
    return { slices: [], series: [], joined: [], nonImageObjects, failures: [], namedFile };
  }

  const contents = files.map((file, index) => {
    progress('Reading DICOM headers', index / files.length);
    return readContents(file);
  });
  const slices = contents.flatMap((content) => content.slices);
  const selection = named && findSeriesOfNamedFile(named.slices, slices);
  const grouped = selection?.series ?? groupSlices(slices);
  const referenceable =
    selection && grouped.some(isUnresolvedStructureSet) ? groupSlicesIntoSeries(slices) : grouped;
  const series = grouped.map((entry) => {
    const resolved = resolveStructureSet(entry, referenceable);
    if (archive || !isUnresolvedStructureSet(resolved)) return resolved;
    return resolveStructureSet(entry, readReferencedDirectory(entry.slices[0].image));
  });
  return {
    slices,
    series,
    joined: selection?.joined ?? joinAdjacentSeries(series),
    nonImageObjects: contents.flatMap(({ nonImageType }) => nonImageType ?? []),
    failures: contents.flatMap(({ failure }) => failure ?? []),
    namedFile,
    archive,
  };
}
