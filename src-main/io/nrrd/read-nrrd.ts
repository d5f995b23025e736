import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { vec3 } from '@shared/geometry/vector';
import { multiplySizes, reorderAxes } from '../bytes/axis-order';
import { isWideType } from '../bytes/stored-voxels';
import { hasSlicerSegments } from '../scans/key-values';
import type { Scan } from '../scans/scan';
import { isGradientKey, readNrrdGradients } from './gradients';
import { splitFieldValue } from './header';
import {
  findComponentAxis,
  isDiffusionNrrd,
  extractNrrdMetadata,
  listNrrdSpecificFields,
} from './metadata';
import { readNrrdFile, type NrrdFile } from './nrrd-file';
import { parseNrrdSpace } from './space';

const SECONDS_PER_UNIT: Readonly<Record<string, number>> = {
  '"ms"': 0.001,
  '"msec"': 0.001,
  '"min"': 60,
};

function parseSecondsPerFrame({ fields }: NrrdFile, axis: number, unit = ''): number | undefined {
  const seconds =
    Number(splitFieldValue(fields.get('spacings'))[axis]) * (SECONDS_PER_UNIT[unit] ?? 1);
  return splitFieldValue(fields.get('kinds'))[axis] === 'time' && seconds > 0 ? seconds : undefined;
}

export async function readNrrd(file: string): Promise<Scan> {
  const nrrd = await readNrrdFile(file);
  const { sizes, fields } = nrrd;
  const { axes, affine, orientationKnown } = parseNrrdSpace(file, nrrd);
  const nonSpatialAxes = sizes.flatMap((_, axis) => (axes.includes(axis) ? [] : [axis]));
  const field = [findComponentAxis(nrrd)].find(
    (found) => found && nonSpatialAxes.includes(found.axis),
  );
  // A volume stores vector components in its last axis.
  nonSpatialAxes.sort((a, b) => Number(a === field?.axis) - Number(b === field?.axis));
  const frameAxes = nonSpatialAxes.filter((axis) => sizes[axis] > 1);
  const frameShape = frameAxes.map((axis) => sizes[axis]);
  const diffusion = readNrrdGradients(nrrd, multiplySizes(frameShape));
  const keyValues = [...nrrd.custom].filter(([key]) => !(diffusion && isGradientKey(key)));
  const shape = vec3((index) => sizes[axes[index]]);
  const metadata = extractNrrdMetadata(nrrd, [...axes, ...frameAxes]);
  const seconds = parseSecondsPerFrame(nrrd, frameAxes[0], metadata.axes.units?.[3]);
  // The time step is written in seconds.
  const units = metadata.axes.units?.map((unit, axis) => (seconds && axis === 3 ? '"s"' : unit));
  return {
    path: file,
    format: 'nrrd',
    volume: { shape, affine, data: reorderAxes(nrrd.data, sizes, [...axes, ...nonSpatialAxes]) },
    orientationKnown,
    warnings: orientationKnown ? [] : [createDiagnostic('formats.orientation-unknown')],
    modality: isDiffusionNrrd(nrrd) ? 'MR' : undefined,
    kind: hasSlicerSegments(keyValues) && !nrrd.type.startsWith('float') ? 'labels' : undefined,
    components: field?.components,
    description: fields.get('content'),
    secondsPerFrame: seconds,
    files: nrrd.dataFiles,
    encoding: `NRRD, ${fields.get('encoding')}`,
    placedBy: fields.has('spacedirections') ? 'space directions' : 'voxel sizes alone',
    wideType: isWideType(nrrd.type) ? nrrd.type : undefined,
    frameShape,
    diffusion,
    keyValues,
    nrrd: units ? { ...metadata, axes: { ...metadata.axes, units } } : metadata,
    formatSpecificFields: listNrrdSpecificFields(
      metadata,
      field !== undefined || diffusion !== undefined,
    ),
  };
}
