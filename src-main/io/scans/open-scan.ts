import type { Grid } from '@shared/geometry/grid';
import { countVoxels } from '@shared/geometry/grid';
import {
  selectReferenceFrames,
  hasClearAnatomy,
  measureAutocorrelation,
} from '../../core/volume/reference-frame';
import { VOXEL_ARRAYS, getVoxelType, type VoxelArray } from '../../core/volume/volume';
import { collectVoxelStream, type VoxelStream } from '../../core/volume/voxel-stream';
import { checkVolumeSize } from '../bytes/limits';
import { applySidecarMetadata } from '../sidecars/sidecar-metadata';
import { detectScanFormat, readScan } from './read-scan';
import { classifyScan } from './classify-scan';
import type { ReadOptions, Scan } from './scan';

/** A smaller run is faster to read into memory than to stream. */
export const LONG_RUN_BYTES = 2 ** 27;

async function* iterateFrames(run: VoxelStream, grid: Grid): AsyncGenerator<VoxelArray> {
  const size = countVoxels(grid);
  for await (const chunk of run.readChunks()) {
    for (let offset = 0; offset < chunk.length; offset += size)
      yield chunk.subarray(offset, offset + size);
  }
}

/** If the first frame shows too little anatomy, appends the mean of the frames that show more. */
async function addReferenceFrame(scan: Scan, run: VoxelStream): Promise<Scan> {
  const { volume } = scan;
  if (hasClearAnatomy(volume.data)) return scan;
  const structures = [];
  for await (const frame of iterateFrames(run, volume))
    structures.push(measureAutocorrelation(frame));
  const referenceFrames = selectReferenceFrames(structures);
  if (referenceFrames[0] === 0) return scan;
  const mean = new Float32Array(volume.data.length);
  let frameIndex = 0;
  for await (const frame of iterateFrames(run, volume)) {
    if (!referenceFrames.includes(frameIndex++)) continue;
    for (let i = 0; i < mean.length; i++) mean[i] += (frame[i] || 0) / referenceFrames.length;
  }
  const data = new VOXEL_ARRAYS[getVoxelType(volume.data)](2 * mean.length);
  data.set(volume.data);
  data.set(mean, mean.length);
  return { ...scan, volume: { ...volume, data }, run: { ...run, referenceFrames } };
}

/**
 * Like `readScan`, but leaves a long NIfTI run on disk as `run`. Its `volume` then has only the
 * frames needed to find a plane, and the rest are read as the output is written.
 */
export async function openScan(
  file: string,
  options: ReadOptions = {},
  longRunBytes = LONG_RUN_BYTES,
): Promise<Scan> {
  if ((await detectScanFormat(file)) !== 'nifti') return readScan(file, options);
  options.progress?.('Reading the scan', 0);
  const { readNifti } = await import('../nifti/read-nifti');
  const scan = applySidecarMetadata(await readNifti(file, longRunBytes));
  const opened = scan.run ? await addReferenceFrame(scan, scan.run) : scan;
  options.progress?.('Reading the scan', 1);
  return classifyScan(opened);
}

/** The scan with all of its frames in memory. */
export async function loadAllFrames({ run, ...scan }: Scan): Promise<Scan> {
  if (!run) return scan;
  checkVolumeSize(
    scan.path,
    [...scan.volume.shape, run.frames],
    scan.volume.data.BYTES_PER_ELEMENT,
  );
  return { ...scan, volume: await collectVoxelStream(scan.volume, run) };
}
