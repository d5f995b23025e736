import { statSync } from 'node:fs';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { ProjectionFileOptions } from '@shared/schemas/cone-beam-options';
import {
  composeAffines,
  computeDeterminant,
  invertAffine,
  type Affine,
} from '@shared/geometry/affine';
import { orientCamerasToObject, type Camera } from '../../core/cone-beam/camera';
import {
  estimateAirLevel,
  createLineIntegralConverter,
  looksLikeIntensities,
} from '../../core/cone-beam/intensities';
import { WATER_PER_MM } from '../../core/cone-beam/phantom';
import { sampleIndicesEvenly, type Projections } from '../../core/cone-beam/projections';
import type { ProjectionImages } from './images';
import {
  describeGeometryFile,
  locateGeometry,
  locateImages,
  type GeometryFiles,
  type ImageFiles,
} from './locate';
import { readMetaImageStack } from './meta-image';
import { readNrrdCamera, readNrrdStack, readNrrdViews } from './nrrd-views';
import { readOmpl } from './ompl';
import { PLASTIMATCH_WATER_PER_MM, readPfmViews, readPlastimatchCamera } from './plastimatch';
import { readRtkGeometry } from './rtk-geometry';

export type ProjectionReadOptions = Omit<ProjectionFileOptions, 'axes'>;

export interface ProjectionSet {
  readonly path: string;
  readonly projections: Projections;
  readonly imageFiles: ImageFiles;
  readonly geometry: GeometryFiles;
  readonly images: ProjectionImages;
  /** What one millimetre of water usually adds to a line integral in this format. */
  readonly waterPerMm: number;
}

const SAMPLED_VIEWS = 5;
const MIN_PIXELS = 8;

export const listProjectionFiles = ({
  path,
  imageFiles,
  images,
  geometry,
}: ProjectionSet): string[] => [
  ...new Set([path, ...imageFiles.files, ...images.dataFiles, ...geometry.files]),
];

async function readImages({ kind, files }: ImageFiles): Promise<ProjectionImages> {
  if (kind === 'pfm') return readPfmViews(files);
  if (kind === 'nrrd') return readNrrdViews(files);
  return /\.mh[ad]$/i.test(files[0]) ? readMetaImageStack(files[0]) : readNrrdStack(files[0]);
}

export function getDetectorFrame(file: string, { mmFromPixel }: ProjectionImages): Affine {
  if (mmFromPixel && Math.abs(computeDeterminant(mmFromPixel)) > 0) return mmFromPixel;
  throw new InputError(createDiagnostic('projections.detector-frame-missing', { file }));
}

async function readCameras(
  { format, files }: GeometryFiles,
  images: ProjectionImages,
): Promise<Camera[]> {
  if (format === 'plastimatch') return files.map(readPlastimatchCamera);
  if (format === 'ompl') return readOmpl(files[0]);
  if (format === 'rtk') {
    const pixelFromMm = invertAffine(getDetectorFrame(files[0], images));
    return readRtkGeometry(files[0]).map((camera) => composeAffines(pixelFromMm, camera));
  }
  const cameras: Camera[] = [];
  for (const file of files) cameras.push(await readNrrdCamera(file));
  return cameras;
}

async function locateGivenGeometry(matrices: string): Promise<GeometryFiles> {
  if (!statSync(matrices, { throwIfNoEntry: false })?.isDirectory())
    return describeGeometryFile(matrices);
  return locateGeometry(matrices, await locateImages(matrices));
}

function resolveAirLevel(
  input: string,
  images: ProjectionImages,
  air: ProjectionReadOptions['air'],
): number | undefined {
  if (typeof air === 'number') return air;
  const sample = sampleIndicesEvenly(images.count, SAMPLED_VIEWS).map((view) =>
    images.readPixels(view),
  );
  if (air === 'auto') return estimateAirLevel(sample);
  if (!sample.every((view) => looksLikeIntensities(view, images.width))) return undefined;
  throw new InputError(createDiagnostic('projections.raw-intensities', { file: input }));
}

/** Reads a directory of projections, or the scan that one of its files belongs to. */
export async function readProjections(
  input: string,
  options: ProjectionReadOptions = {},
): Promise<ProjectionSet> {
  const imageFiles = await locateImages(input);
  const geometry = await (options.matrices
    ? locateGivenGeometry(options.matrices)
    : locateGeometry(input, imageFiles));
  const images = await readImages(imageFiles);
  const { width, height, count } = images;
  if (Math.min(width, height) < MIN_PIXELS) {
    throw new InputError(
      createDiagnostic('projections.too-small', {
        file: input,
        width,
        height,
        minPixels: MIN_PIXELS,
      }),
    );
  }
  const cameras = await readCameras(geometry, images);
  if (cameras.length !== count) {
    const geometryFile = options.matrices ?? geometry.files[0];
    throw new InputError(
      createDiagnostic('projections.matrix-count', {
        file: input,
        viewCount: count,
        matrixCount: cameras.length,
        geometryFile,
      }),
    );
  }
  const toLineIntegrals = createLineIntegralConverter(resolveAirLevel(input, images, options.air));
  const view = (index: number, buffer?: Float32Array): Float32Array =>
    toLineIntegrals(images.readPixels(index, buffer));
  return {
    path: input,
    projections: { width, height, cameras: orientCamerasToObject(cameras), view },
    imageFiles,
    geometry,
    images,
    waterPerMm: imageFiles.kind === 'pfm' ? PLASTIMATCH_WATER_PER_MM : WATER_PER_MM,
  };
}
