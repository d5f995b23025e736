// Recognises DICOM directories from their first and last files.
import path from 'node:path';
import { openDiskFile } from '../dicom/files/seekable-file';
import { readImageSlices } from '../dicom/header/image';
import { readDicomHeader } from '../dicom/header/read-header';
import type { DicomSlice } from '../dicom/header/slice';
import { statIfExists } from '../output/file-identity';

export interface DicomDirectory {
  readonly directory: string;
  /** Its subdirectories belong to it. */
  readonly isRecursive: boolean;
  /** Its first and last image, which show whether a series continues in a sibling directory. */
  readonly boundaryImages: readonly { seriesUid: string; instanceNumber: number }[];
  readonly unreadableFile?: string;
}

const NON_DICOM_EXTENSION =
  /\.(json|tsv|csv|txt|md|html?|xml|pdf|png|jpe?g|bvals?|bvecs?|mat|zip|tar|tgz|raw)(\.gz)?$/i;

interface DicomProbe {
  readonly image?: DicomSlice['image'];
  readonly unreadableFile?: string;
}

/** Undefined for a file that is not DICOM by its content or its extension. */
function probeFile(name: string): DicomProbe | undefined {
  const probeByName = /\.(dcm|ima)(\.gz)?$/i.test(name) ? { unreadableFile: name } : undefined;
  const stats = statIfExists(name);
  if (!stats?.isFile()) return probeByName;
  try {
    const file = openDiskFile(name, Number(stats.size));
    const header = readDicomHeader(file);
    return header ? { image: readImageSlices(file, header)[0]?.image } : probeByName;
  } catch {
    return { unreadableFile: name };
  }
}

const probeFirstDicomFile = (files: readonly string[]): DicomProbe | undefined =>
  files.values().map(probeFile).find(Boolean);

/** Undefined if none of `files` is DICOM. Otherwise it reads two headers. */
export function probeDicomDirectory(
  directory: string,
  files: readonly string[],
): DicomDirectory | undefined {
  if (files.some((file) => /^dicomdir\b/i.test(path.basename(file)))) {
    return { directory, isRecursive: true, boundaryImages: [] };
  }
  const candidates = files.filter((file) => !NON_DICOM_EXTENSION.test(file));
  const first = probeFirstDicomFile(candidates);
  if (!first) return undefined;
  const last = probeFirstDicomFile(candidates.toReversed());
  const boundaryImages = [first.image, last?.image].flatMap((image) =>
    image ? [{ seriesUid: image.seriesUid, instanceNumber: image.instanceNumber }] : [],
  );
  return { directory, isRecursive: false, boundaryImages, unreadableFile: first.unreadableFile };
}

function listAncestors(directory: string): string[] {
  const parent = path.dirname(directory);
  return parent === directory ? [] : [parent, ...listAncestors(parent)];
}

/**
 * Replaces sibling directories that contain different parts of one series by their parent. Copies
 * of a series stay separate, because they have the same first and last image.
 */
export function joinSplitSeries(directories: readonly DicomDirectory[]): DicomDirectory[] {
  const recursive = new Set(
    directories.filter(({ isRecursive }) => isRecursive).map(({ directory }) => directory),
  );
  const boundariesBySeries = new Map<string, string>();
  for (const { directory, boundaryImages } of directories) {
    const boundaries = JSON.stringify(boundaryImages);
    for (const { seriesUid } of boundaryImages) {
      const key = `${path.dirname(directory)}\0${seriesUid}`;
      const isSplit = (boundariesBySeries.get(key) ?? boundaries) !== boundaries;
      if (isSplit) recursive.add(path.dirname(directory));
      boundariesBySeries.set(key, boundaries);
    }
  }
  return [
    ...Array.from(recursive, (directory) => ({ directory, isRecursive: true, boundaryImages: [] })),
    ...directories.filter(({ directory }) => !recursive.has(directory)),
  ].filter(({ directory }) => !listAncestors(directory).some((parent) => recursive.has(parent)));
}
