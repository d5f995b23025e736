import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { ProjectionFormat } from '@shared/results/cone-beam';
import { InputError } from '@shared/errors';
import { translateReadError } from '../bytes/file-errors';
import { inspectNrrdProjection } from './nrrd-views';
import { isRtkGeometry } from './rtk-geometry';

export interface ImageFiles {
  readonly kind: 'pfm' | 'nrrd' | 'stack';
  readonly files: readonly string[];
}

export interface GeometryFiles {
  readonly format: ProjectionFormat;
  readonly files: readonly string[];
}

const NRRD = /\.(nrrd|nhdr)$/i;
const META_IMAGE = /\.mh[ad]$/i;
const PROJECTION_EXTENSIONS = /\.(pfm|txt|nrrd|nhdr|mh[ad]|ompl|xml)$/i;

const removeExtension = (file: string): string => file.replace(/\.\w+$/, '');

/** The directory's files in natural order. For a file, those of its directory. */
function listSiblingFiles(input: string): { files: string[]; named?: string } {
  try {
    const namedFile = statSync(input).isDirectory() ? undefined : path.normalize(input);
    const directory = namedFile ? path.dirname(namedFile) : input;
    const files = readdirSync(directory, { withFileTypes: true })
      .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'))
      .map(({ name }) => path.join(directory, name))
      .sort(new Intl.Collator('en', { numeric: true }).compare);
    return { files, named: namedFile };
  } catch (error) {
    throw translateReadError(input, error);
  }
}

function requireSingleFile(
  input: string,
  files: readonly string[],
  code: 'projections.several-stacks' | 'projections.several-geometries',
): string {
  if (files.length === 1) return files[0];
  throw new InputError(
    createDiagnostic(code, { file: input, names: files.map((file) => path.basename(file)) }),
  );
}

export async function locateImages(input: string): Promise<ImageFiles> {
  const { files, named: namedFile } = listSiblingFiles(input);
  if (namedFile && !PROJECTION_EXTENSIONS.test(namedFile))
    throw new InputError(createDiagnostic('projections.not-found', { file: input }));
  if (
    namedFile &&
    (META_IMAGE.test(namedFile) ||
      (NRRD.test(namedFile) && !(await inspectNrrdProjection(namedFile)).isView))
  ) {
    return { kind: 'stack', files: [namedFile] };
  }
  const pfms = files.filter((file) => /\.pfm$/i.test(file));
  if (pfms.length > 0) return { kind: 'pfm', files: pfms };
  const [views, stacks]: string[][] = [[], files.filter((file) => META_IMAGE.test(file))];
  for (const file of files.filter((name) => NRRD.test(name))) {
    ((await inspectNrrdProjection(file)).isView ? views : stacks).push(file);
  }
  if (views.length > 1 || (views.length === 1 && stacks.length === 0))
    return { kind: 'nrrd', files: views };
  if (stacks.length === 0)
    throw new InputError(createDiagnostic('projections.not-found', { file: input }));
  return { kind: 'stack', files: [requireSingleFile(input, stacks, 'projections.several-stacks')] };
}

/** One file with every view's matrix. */
export function describeGeometryFile(file: string): GeometryFiles {
  return { format: /\.xml$/i.test(file) ? 'rtk' : 'ompl', files: [file] };
}

function findViewGeometryFiles(
  input: string,
  pfms: readonly string[],
  all: readonly string[],
): string[] {
  const texts = new Map(
    all.filter((file) => /\.txt$/i.test(file)).map((file) => [removeExtension(file), file]),
  );
  const removeNumber = (stem: string): string => stem.replace(/\d+$/, '');
  const stems = new Set(pfms.map(removeExtension));
  const series = [...texts.keys()].filter(
    (stem) => removeNumber(stem) === removeNumber(removeExtension(pfms[0])),
  );
  const unpaired =
    pfms.find((file) => !texts.has(removeExtension(file))) ??
    texts.get(series.find((stem) => !stems.has(stem)) ?? '');
  if (!unpaired) return pfms.map((file) => texts.get(removeExtension(file))!);
  throw new InputError(
    createDiagnostic('projections.unpaired-file', {
      file: input,
      viewCount: pfms.length,
      matrixCount: series.length,
      name: path.basename(unpaired),
    }),
  );
}

/** The matrices that the views carry themselves, or else the list that lies beside them. */
export async function locateGeometry(input: string, images: ImageFiles): Promise<GeometryFiles> {
  const { files, named: namedFile } = listSiblingFiles(input);
  const lists = files.filter(
    (file) => /\.ompl$/i.test(file) || (/\.xml$/i.test(file) && isRtkGeometry(file)),
  );
  if (namedFile && lists.includes(namedFile)) return describeGeometryFile(namedFile);
  const [first] = images.files;
  const hasText = files.some(
    (file) => /\.txt$/i.test(file) && removeExtension(file) === removeExtension(first),
  );
  if (images.kind === 'pfm' && (hasText || lists.length === 0)) {
    return { format: 'plastimatch', files: findViewGeometryFiles(input, images.files, files) };
  }
  if (
    images.kind === 'nrrd' &&
    (lists.length === 0 || (await inspectNrrdProjection(first)).hasMatrix)
  ) {
    return { format: 'nrrd', files: images.files };
  }
  if (lists.length === 0) {
    throw new InputError(createDiagnostic('projections.no-geometry', { file: input }));
  }
  const sameStemFiles = lists.filter((file) => removeExtension(file) === removeExtension(first));
  const list = requireSingleFile(
    input,
    sameStemFiles.length > 0 ? sameStemFiles : lists,
    'projections.several-geometries',
  );
  return describeGeometryFile(list);
}
