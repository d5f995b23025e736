import { existsSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, getErrorDiagnostic } from '@shared/errors';
import {
  composeAffines,
  createIdentity,
  invertAffine,
  transformVector,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import { readJsonObject } from '../bytes/json-file';
import { readTextBytes } from '../bytes/text-file';
import { getFormatFromName, getScanStem } from '../scans/file-names';
import { countScanFrames } from '../scans/frame-count';
import { isMirrorImage } from '../scans/mirror-mark';
import type { Diffusion, Scan } from '../scans/scan';
import { createComponentFields } from './field-conventions';
import {
  findGradientFile,
  findJsonSidecar,
  findTableFile,
  getTablePath,
  getTableSuffix,
} from './find-sidecars';
import { checkGradientDirections, checkUnmatchedGradientTable } from './gradient-checks';
import { formatBval, formatBvec, readBval, readBvec } from './gradient-table';
import { preservesVoxels, updateSidecarFields, type GridChange } from './json-sidecar';
import { isRawEpi } from './raw-epi';
import { formatSegmentTable } from './segment-table';

export interface SidecarOptions {
  readonly source: Scan;
  readonly outputFromSource?: Affine<'world', Space>;
  /** The command's other outputs, which take precedence over a JSON sidecar of the same name. */
  readonly otherOutputs?: readonly (string | undefined)[];
}

type SidecarOutput = [file: string, content: string | Uint8Array];

export interface OutputSidecars {
  readonly files: SidecarOutput[];
  /** In the output's space, for a format that stores it in its header. */
  readonly diffusion?: Diffusion;
  readonly warnings: Diagnostic[];
}

/** Output names have no BIDS `space-` entity, so the sidecar names the space. */
const OUTPUT_SPACE = 'straightened';

const isSamePath = (a: string, b: string): boolean => path.resolve(a) === path.resolve(b);

/** From the header, or else from the sidecars. Directions are in the output's space. */
function readGradients({ source, outputFromSource }: SidecarOptions): Partial<Diffusion> {
  const bvec = findGradientFile(source, 'bvec');
  const bval = findGradientFile(source, 'bval');
  const frameCount = countScanFrames(source);
  const directions =
    source.diffusion?.directions ??
    (bvec ? readBvec(bvec, source.volume.affine, frameCount) : undefined);
  return {
    bValues: source.diffusion?.bValues ?? (bval ? readBval(bval, frameCount) : undefined),
    directions: directions?.map((v) => transformVector(outputFromSource ?? createIdentity(), v)),
  };
}

/** Problems with a scan's gradients, as warnings, for a command that writes nothing. */
export function checkScanGradients(source: Scan): Diagnostic[] {
  try {
    return checkGradientDirections(readGradients({ source }));
  } catch (error) {
    if (error instanceof InputError) return [error.diagnostic];
    throw error;
  }
}

function computeGridChange(grid: Grid<Space>, options: SidecarOptions): GridChange {
  const { source, outputFromSource = createIdentity() } = options;
  const outputFromVoxel = composeAffines(outputFromSource, source.volume.affine);
  return {
    voxelFromVoxel: composeAffines(invertAffine(grid.affine), outputFromVoxel),
    shapes: [source.volume.shape, grid.shape],
    outputSpacingMm: getSpacingMm(grid),
    transformed: String(outputFromSource) !== String(createIdentity()),
    mirrored: isMirrorImage(source, outputFromSource),
  };
}

function createJsonSidecar(
  target: string,
  change: GridChange,
  { source, otherOutputs = [] }: SidecarOptions,
): OutputSidecars {
  const { fields: inheritedFields, spatialReference } = source.sidecars ?? {};
  const file = findJsonSidecar(source);
  const componentFields = createComponentFields(source);
  const warnings: Diagnostic[] = [];
  let fields = inheritedFields;
  try {
    fields ??= file ? readJsonObject(file) : undefined;
  } catch (error) {
    if (!hasCode(getErrorDiagnostic(error), 'file.invalid-json')) throw error;
    warnings.push(createDiagnostic('sidecars.invalid-json', { file }));
  }
  if (!fields && !componentFields) return { files: [], warnings };
  if (otherOutputs.some((other) => other && isSamePath(other, target))) {
    return { files: [], warnings: [createDiagnostic('sidecars.name-taken', { file: target })] };
  }
  const space = inheritedFields && { Space: OUTPUT_SPACE, SpatialReference: spatialReference };
  const outputFields = {
    ...updateSidecarFields(fields ?? {}, change),
    ...space,
    ...componentFields,
  };
  const text = `${JSON.stringify(outputFields, null, 2)}\n`;
  if (text.includes('\uFFFD'))
    warnings.push(createDiagnostic('sidecars.invalid-encoding', { file }));
  return { files: [[target, text]], warnings };
}

/** Copies an ASL context or a label table byte for byte. */
function copyTable(stem: string, source: Scan): SidecarOutput[] {
  const file = findTableFile(source);
  const suffix = getTableSuffix(getScanStem(source.path));
  if (!file || !suffix) return [];
  const target = getTablePath(stem, suffix);
  return isSamePath(file, target) ? [] : [[target, readTextBytes(file)]];
}

/** The sidecars of `output`: rotated gradients, updated JSON fields and a copied table. */
export function createSidecars(
  output: string,
  grid: Grid<Space>,
  options: SidecarOptions,
): OutputSidecars {
  const { source } = options;
  const stem = getScanStem(output);
  const change = computeGridChange(grid, options);
  const { bValues, directions } = readGradients(options);
  const diffusion = bValues && directions && { bValues, directions };
  const json = createJsonSidecar(`${stem}.json`, change, options);
  const files: SidecarOutput[] = [];
  if (!(diffusion && getFormatFromName(output) === 'nrrd')) {
    if (directions) files.push([`${stem}.bvec`, formatBvec(directions, grid.affine)]);
    if (bValues) files.push([`${stem}.bval`, formatBval(bValues)]);
  }
  files.push(...json.files, ...copyTable(stem, source));
  // NRRD stores the names of a DICOM segmentation or structure set in its header.
  const segmentTable = source.dicom && formatSegmentTable(source.keyValues);
  if (segmentTable && getFormatFromName(output) !== 'nrrd')
    files.push([`${stem}.tsv`, segmentTable]);

  const isUnchanged = preservesVoxels(change) && !change.transformed;
  const warnings = [
    ...checkGradientDirections({ bValues, directions }),
    ...(directions || isUnchanged ? [] : checkUnmatchedGradientTable(source)),
    ...json.warnings,
    ...(!preservesVoxels(change) && isRawEpi(source)
      ? [createDiagnostic('sidecars.raw-epi-resliced')]
      : []),
  ];
  // After converting x.nii.gz to x.nii, both scans share the existing sidecars.
  const sharesSidecars = isUnchanged && isSamePath(stem, getScanStem(source.path));
  return {
    files: files.filter(([file]) => !(sharesSidecars && existsSync(file))),
    diffusion,
    warnings,
  };
}
