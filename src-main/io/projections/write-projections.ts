import { constants, readdirSync, writeFileSync } from 'node:fs';
import { copyFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { POSE_NAMES, type ViewPose } from '@shared/results/cone-beam';
import { InputError } from '@shared/errors';
import { composeAffines } from '@shared/geometry/affine';
import { formatJson } from '@shared/json';
import {
  PROJECTION_RECORD_VERSION,
  projectionRecordSchema,
} from '@shared/schemas/projection-record';
import { findIsocentre, type Camera } from '../../core/cone-beam/camera';
import { WATER_PER_MM } from '../../core/cone-beam/phantom';
import type { Projections } from '../../core/cone-beam/projections';
import { formatCsv, formatNumberCell } from '../results/csv';
import { writeDirectoryAtomic } from '../output/atomic-write';
import {
  checkOutputDirectory,
  type OutputDirectoryOptions,
  type OutputOptions,
} from '../output/output-checks';
import { readStoredFile } from '../store/versioned-file';
import { encodeNrrdViewWithCamera } from './nrrd-views';
import { formatOmplWithCameras } from './ompl';
import {
  PLASTIMATCH_WATER_PER_MM,
  readDetectorDistanceMm,
  encodePfm,
  formatPlastimatchGeometry,
} from './plastimatch';
import { getDetectorFrame, type ProjectionSet } from './read-projections';
import { formatRtkGeometry } from './rtk-geometry';

/** Records how a directory was made, and lists the files that `force` may replace. */
const RECORD_FILE = 'midplane.json';

const MOTION_FILE = 'motion.csv';

function listRecordedFiles(directory: string): string[] {
  const record = readStoredFile(path.join(directory, RECORD_FILE), projectionRecordSchema).content;
  return record ? [RECORD_FILE, ...record.files] : [];
}

function allowRecordedFiles(output: string, options: OutputOptions): OutputDirectoryOptions {
  const recordedFiles = new Set(listRecordedFiles(output));
  return { ...options, isReplaceable: (file) => recordedFiles.has(path.relative(output, file)) };
}

export const checkProjectionOutput = (output: string, options: OutputOptions): void =>
  checkOutputDirectory(output, allowRecordedFiles(output, options));

function formatMotionCsv(poses: readonly ViewPose[]): string {
  const names = POSE_NAMES.map((name) => `${name}_${name.startsWith('t') ? 'mm' : 'deg'}`);
  const rows = poses.map((pose, view) =>
    [view, ...pose].map((value) => formatNumberCell(value, 5)),
  );
  return formatCsv([['view', ...names], ...rows]);
}

/** Writes a directory of views and matrices, with the motion and a record, atomically. */
export function writeProjectionDirectory(
  output: string,
  { poses, record }: { poses: readonly ViewPose[]; record: object },
  options: OutputOptions,
  fill: (directory: string) => void | Promise<void>,
): Promise<void> {
  return writeDirectoryAtomic(output, allowRecordedFiles(output, options), async (directory) => {
    await fill(directory);
    writeFileSync(path.join(directory, MOTION_FILE), formatMotionCsv(poses));
    const content = {
      version: PROJECTION_RECORD_VERSION,
      ...record,
      files: readdirSync(directory).sort(),
    };
    writeFileSync(path.join(directory, RECORD_FILE), `${formatJson(content)}\n`);
  });
}

/** As `plastimatch drr` would write them, in its unit of attenuation. */
export function writePlastimatchViews(
  directory: string,
  views: Projections,
  toDetectorMm: number,
): void {
  const unit = PLASTIMATCH_WATER_PER_MM / WATER_PER_MM;
  views.cameras.forEach((camera, index) => {
    const stem = path.join(directory, `view${String(index).padStart(4, '0')}`);
    const pixels = views.view(index).map((value) => value * unit);
    writeFileSync(`${stem}.pfm`, encodePfm(pixels, views.width));
    writeFileSync(`${stem}.txt`, formatPlastimatchGeometry(camera, [0, 0, 0], toDetectorMm));
  });
}

/** Throws early if `writeWithCameras` would. */
export function checkProjectionsCopyable({
  path: input,
  imageFiles,
  images,
  geometry,
}: ProjectionSet): void {
  const requiredKind = { plastimatch: 'pfm', nrrd: 'nrrd', ompl: undefined, rtk: undefined }[
    geometry.format
  ];
  if (requiredKind && requiredKind !== imageFiles.kind) {
    throw new InputError(createDiagnostic('projections.incompatible-geometry', { file: input }));
  }
  const directory = path.resolve(path.dirname(imageFiles.files[0]));
  const distant = images.dataFiles.find((file) => path.dirname(file) !== directory);
  if (distant)
    throw new InputError(createDiagnostic('projections.distant-data-file', { file: distant }));
}

/** The same views under the same names, with other matrices in the same format. */
export async function writeWithCameras(
  directory: string,
  set: ProjectionSet,
  cameras: readonly Camera[],
): Promise<void> {
  const { imageFiles, images, geometry } = set;
  const getOutputPath = (file: string): string => path.join(directory, path.basename(file));
  if (geometry.format === 'nrrd') {
    for (const [view, file] of imageFiles.files.entries()) {
      const parts = await encodeNrrdViewWithCamera(file, getOutputPath(file), cameras[view]);
      for (const [output, content] of parts) await writeFile(output, content, { flag: 'wx' });
    }
    return;
  }
  const copies = [...new Set([...imageFiles.files, ...images.dataFiles])].map((file) =>
    copyFile(file, getOutputPath(file), constants.COPYFILE_FICLONE),
  );
  // After a failure the directory is removed, so every copy must have ended first.
  await Promise.allSettled(copies);
  await Promise.all(copies);
  const [first] = geometry.files;
  if (geometry.format === 'ompl') {
    writeFileSync(
      getOutputPath(first).replace(/(\.\w+)?$/, '.ompl'),
      formatOmplWithCameras(first, cameras),
    );
  } else if (geometry.format === 'rtk') {
    const frame = getDetectorFrame(first, images);
    writeFileSync(
      getOutputPath(first),
      formatRtkGeometry(cameras.map((camera) => composeAffines(frame, camera))),
    );
  } else {
    const centre = findIsocentre(set.projections.cameras);
    imageFiles.files.forEach((file, view) => {
      const text = formatPlastimatchGeometry(
        cameras[view],
        centre,
        readDetectorDistanceMm(geometry.files[view]),
      );
      writeFileSync(getOutputPath(file).replace(/\w+$/, 'txt'), text);
    });
  }
}
