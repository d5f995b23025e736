// Finds out cheaply whether a scan file is a label map, and what its grid is.
import { closeSync, openSync, readSync } from 'node:fs';
import path from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { InputError } from '@shared/errors';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { withByteSource } from '../bytes/byte-source';
import { resolveNiftiGeometry } from '../nifti/geometry';
import { readNiftiHeader } from '../nifti/header';
import { statIfExists } from '../output/file-identity';
import { expandFilePair, getFormatFromName } from '../scans/file-names';
import { readScan } from '../scans/read-scan';
import { readDeclaredSize } from '../scans/scan-size';
import { hasLabelWord } from './scan-names';

/** Batch records store this object, so its keys must not change. */
export interface FileMetadata {
  /** True for a label map. */
  readonly labels: boolean;
  readonly grid?: Grid;
}

/** Compressed, a label map takes fewer bytes per voxel than this, and most scans take far more. */
const MAX_LABEL_BYTES_PER_VOXEL = 0.3;
const MAX_HEADER_BYTES = 2 ** 11;
/** A segmentation may have a few layers. A scan with more frames is not a label map. */
const MAX_LAYER_COUNT = 8;
const SAMPLE_BLOCK_BYTES = 2 ** 14;
/** As fractions of the file's length. */
const SAMPLE_BLOCK_POSITIONS = [0.3, 0.4, 0.5, 0.6, 0.7];

function estimateCompressedBytes(file: string, fileBytes: number): number {
  const descriptor = openSync(file, 'r');
  try {
    const blocks = SAMPLE_BLOCK_POSITIONS.map((fraction) => {
      const block = Buffer.alloc(Math.min(SAMPLE_BLOCK_BYTES, Math.ceil(fileBytes / 10)));
      const position = Math.floor(fraction * fileBytes);
      return block.subarray(0, readSync(descriptor, block, { position }));
    });
    const sample = Buffer.concat(blocks);
    return (fileBytes * deflateRawSync(sample).length) / sample.length;
  } finally {
    closeSync(descriptor);
  }
}

/** Rules out most scans from a few kilobytes, so that a cohort is not read twice. */
export async function mayHoldLabels(file: string): Promise<boolean> {
  const size = await readDeclaredSize(file);
  if (!size || size.frames > MAX_LAYER_COUNT) return false;
  if (hasLabelWord(path.basename(file))) return true;
  const [dataFile] = expandFilePair(file);
  const maxBytes = MAX_HEADER_BYTES + MAX_LABEL_BYTES_PER_VOXEL * countVoxels(size) * size.frames;
  try {
    return estimateCompressedBytes(dataFile, Number(statIfExists(dataFile)?.size)) < maxBytes;
  } catch {
    // The header gives its data file another name, which only the format's reader resolves.
    return true;
  }
}

async function readNiftiGrid(file: string): Promise<Grid> {
  const header = await withByteSource(file, {}, (source) => readNiftiHeader(file, source));
  const { dims } = header.fields;
  const shape = vec3((axis) => (axis < dims[0] ? dims[axis + 1] : 1));
  return { shape, affine: resolveNiftiGeometry(file, header, shape).affine };
}

function ignoreUnreadableFile(error: unknown): FileMetadata {
  if (error instanceof InputError) return { labels: false };
  throw error;
}

/** Reads no voxels. `labels` may be true for a scan that compresses well, and only NIfTI has a grid. */
export async function estimateFileMetadata(file: string): Promise<FileMetadata> {
  const labels = await mayHoldLabels(file);
  if (getFormatFromName(file) !== 'nifti') return { labels };
  return readNiftiGrid(file).then((grid) => ({ labels, grid }), ignoreUnreadableFile);
}

/** Reads the voxels only if the header does not suffice. An unreadable file has no grid. */
export async function readFileMetadata(file: string): Promise<FileMetadata> {
  const estimate = await estimateFileMetadata(file);
  if (estimate.grid && !estimate.labels) return estimate;
  return readScan(file).then(({ kind, volume }) => {
    // A patient without a lesion has an empty mask.
    const isEmptyMask = hasLabelWord(path.basename(file)) && volume.data.every((value) => !value);
    const grid = { shape: volume.shape, affine: volume.affine };
    return { labels: kind === 'labels' || isEmptyMask, grid };
  }, ignoreUnreadableFile);
}
