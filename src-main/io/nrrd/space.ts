import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { createAffine, type Affine } from '@shared/geometry/affine';
import { scale, vec3, type Vec3 } from '@shared/geometry/vector';
import { isUsableAffine, createSingularAffineError } from '../scans/grid-checks';
import { splitFieldValue } from './header';
import type { NrrdFile } from './nrrd-file';

export interface NrrdSpace {
  /** The indices of the file's three spatial axes. The others are frame axes. */
  readonly axes: readonly number[];
  readonly affine: Affine<'voxel', 'world'>;
  readonly orientationKnown: boolean;
}

const SPATIAL_KINDS = /^(domain|space|none|\?\?\?)$/i;
const MM_PER_UNIT = new Map([
  ['m', 1000],
  ['cm', 10],
  ['um', 0.001],
  ['µm', 0.001],
  // The same unit in a header that was saved in Latin-1.
  ['\uFFFDm', 0.001],
  ['micron', 0.001],
  ['microns', 0.001],
  ['nm', 1e-6],
]);

/** `(1,0,0) none (0,1,0)`: a vector or nothing for each axis. */
export const parseNrrdVectors = (text = ''): (Vec3 | undefined)[] =>
  (text.match(/\([^()]*\)|none/gi) ?? []).map((entry) => {
    const parts = entry.slice(1, -1).split(',');
    return entry.startsWith('(') ? vec3((i) => parseFloat(parts[i])) : undefined;
  });

/** The signs that convert the file's x, y and z to RAS. Undefined for a non-anatomical space. */
export function getSignsToRas({ fields }: Pick<NrrdFile, 'fields'>): Vec3 | undefined {
  const name = (fields.get('space') ?? '').toUpperCase();
  const letters = /^[A-Z]{3,4}$/.test(name) ? name : name.replace(/([A-Z])[A-Z]*[-_ ]?/g, '$1');
  if (!/^[RL][AP][SI]T?$/.test(letters)) return undefined;
  return vec3((i) => (letters[i] === 'RAS'[i] ? 1 : -1));
}

function inferSpatialAxes({ fields, sizes }: NrrdFile): number[] {
  const kinds = splitFieldValue(fields.get('kinds'));
  const all = sizes.map((_, axis) => axis);
  return all.filter((axis) => SPATIAL_KINDS.test(kinds[axis] ?? 'domain')).slice(0, 3);
}

export function parseNrrdSpace(file: string, nrrd: NrrdFile): NrrdSpace {
  const { fields, sizes } = nrrd;
  const directions = parseNrrdVectors(fields.get('spacedirections'));
  const hasDirections = directions.length > 0;
  const axes = hasDirections
    ? sizes.flatMap((_, axis) => (directions[axis] ? [axis] : [])).slice(0, 3)
    : inferSpatialAxes(nrrd);
  if (axes.length < 3) {
    throw new InputError(createDiagnostic('formats.not-a-volume', { file }));
  }
  const spacings = splitFieldValue(fields.get('spacings')).map(Number);
  const getAxisStep = (index: number): Vec3 =>
    directions[axes[index]] ?? vec3((i) => (i === index ? Math.abs(spacings[axes[i]]) || 1 : 0));
  const signs = hasDirections ? getSignsToRas(nrrd) : undefined;
  const units = fields.get(hasDirections ? 'spaceunits' : 'units');
  const mm = MM_PER_UNIT.get(/"([^"]+)"/.exec(units ?? '')?.[1] ?? 'mm') ?? 1;
  const toWorld = (v: Vec3): Vec3 =>
    scale(
      vec3((i) => v[i] * (signs?.[i] ?? 1) + 0),
      mm,
    );
  const origin = parseNrrdVectors(fields.get('spaceorigin'))[0];
  const definedOrigin = origin && !origin.every(Number.isNaN) ? origin : vec3(() => 0);
  const [x, y, z, corner] = [getAxisStep(0), getAxisStep(1), getAxisStep(2), definedOrigin].map(
    toWorld,
  );
  const affine = createAffine<'voxel', 'world'>(x, y, z, corner);
  if (!isUsableAffine(affine)) throw createSingularAffineError(file);
  return { axes, affine, orientationKnown: signs !== undefined };
}
