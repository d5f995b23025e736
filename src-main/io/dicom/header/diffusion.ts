import { addScaled, cross, norm, normalise, scale, type Vec3 } from '@shared/geometry/vector';
import { TAG } from './attributes';
import {
  getSequenceItems,
  getElementNumber,
  getElementNumbers,
  getElementText,
  type DataSet,
} from './data-set';
import { toOptionalVec3, type SiemensMetadata } from './siemens';

export interface DiffusionWeighting {
  readonly bValue: number;
  /** A unit vector in LPS, or zero for none. Absent where the header does not give it in LPS. */
  readonly direction?: Vec3;
  /** True when the direction comes from a form that its vendor does not document. */
  readonly undocumented?: boolean;
}

/** Unweighted images have b-values up to this, and no direction. */
const MAX_UNWEIGHTED_B_VALUE = 50;
/** Slices within about 35° of axial. */
const MIN_AXIAL_COSINE = 0.82;

export const hasGradientDirection = (diffusion?: DiffusionWeighting): boolean =>
  Boolean(diffusion?.direction && norm(diffusion.direction) > 0);

/** A trace or isotropic image has a b-value but no direction, since it is the mean of several. */
export const isTraceWeighted = (diffusion?: DiffusionWeighting): boolean =>
  Boolean(diffusion?.direction && diffusion.bValue > MAX_UNWEIGHTED_B_VALUE) &&
  !hasGradientDirection(diffusion);

function createWeighting(
  bValue: number | undefined,
  gradient: Vec3 = [0, 0, 0],
): DiffusionWeighting | undefined {
  if (bValue === undefined) return undefined;
  return { bValue, direction: bValue > 0 && norm(gradient) > 0 ? normalise(gradient) : [0, 0, 0] };
}

function convertImageAxesToLps(set: DataSet, [x, y, z]: Vec3): Vec3 | undefined {
  const cosines = getElementNumbers(set, TAG.orientation);
  const across = toOptionalVec3(cosines.slice(0, 3));
  const down = toOptionalVec3(cosines.slice(3));
  return across && down && addScaled(addScaled(scale(across, x), down, y), cross(across, down), z);
}

function readStandardWeighting(set: DataSet): DiffusionWeighting | undefined {
  const gradientItem = getSequenceItems(set, TAG.gradientDirectionSequence)[0] ?? set;
  return createWeighting(
    getElementNumber(set, TAG.bValue),
    toOptionalVec3(getElementNumbers(gradientItem, TAG.gradientOrientation)),
  );
}

function readPhilipsWeighting(set: DataSet): DiffusionWeighting | undefined {
  const gradient = [0xb0, 0xb1, 0xb2].flatMap((axis) =>
    getElementNumbers(set, [0x20051000 + axis, 'FL']),
  );
  return createWeighting(getElementNumber(set, [0x20011003, 'FL']), toOptionalVec3(gradient));
}

/** GE adds a multiple of 10⁹ to some b-values, and gives directions in axes of its own. */
function readGeWeighting(set: DataSet): DiffusionWeighting | undefined {
  const standardWeighting = readStandardWeighting(set);
  if (hasGradientDirection(standardWeighting)) return standardWeighting;
  const bValue =
    standardWeighting?.bValue ?? (getElementNumber(set, [0x00431039, 'IS']) ?? 0) % 1e9;
  return bValue > 0 ? { bValue } : createWeighting(0);
}

/**
 * Canon's classic images give the direction as a comment, "b=1500(0.445,0.000,0.895)", in the
 * image's axes. Their order is known only for axial slices that are phase-encoded along columns.
 */
function readCanonWeighting(set: DataSet): DiffusionWeighting | undefined {
  const standardWeighting = readStandardWeighting(set);
  const [, b, list] = getElementText(set, TAG.imageComments)?.match(/b=([\d.]+)\(([^)]*)\)/) ?? [];
  const bValue = standardWeighting?.bValue ?? Number(b);
  if (hasGradientDirection(standardWeighting) || !list || !(bValue > 0)) return standardWeighting;
  const components = toOptionalVec3(list.split(',').map(Number).filter(Number.isFinite));
  const axial = (convertImageAxesToLps(set, [0, 0, 1])?.[2] ?? 0) > MIN_AXIAL_COSINE;
  if (!components || !axial || getElementText(set, TAG.phaseDirection) !== 'COL') return { bValue };
  const gradient = convertImageAxesToLps(set, [-components[1], -components[0], components[2]]);
  return { bValue, ...createWeighting(bValue, gradient), undocumented: true };
}

/** United Imaging gives the direction along the slice's rows, columns and normal. */
function readUnitedImagingWeighting(set: DataSet): DiffusionWeighting | undefined {
  const standardWeighting = readStandardWeighting(set);
  if (hasGradientDirection(standardWeighting)) return standardWeighting;
  const components = toOptionalVec3(getElementNumbers(set, [0x00651037, 'FD']));
  const bValue = standardWeighting?.bValue ?? getElementNumber(set, [0x00651009, 'FD']);
  return createWeighting(bValue, components && convertImageAxesToLps(set, components));
}

/** An MR frame's diffusion weighting, where its header has one. */
export function readDiffusionWeighting(
  set: DataSet,
  manufacturer: string,
  siemens?: SiemensMetadata,
): DiffusionWeighting | undefined {
  if (manufacturer.startsWith('GE')) return readGeWeighting(set);
  if (manufacturer.startsWith('PHILIPS'))
    return readStandardWeighting(set) ?? readPhilipsWeighting(set);
  if (/^(CANON|TOSHIBA)/.test(manufacturer)) return readCanonWeighting(set);
  if (manufacturer.startsWith('UIH')) return readUnitedImagingWeighting(set);
  return createWeighting(siemens?.bValue, siemens?.gradient) ?? readStandardWeighting(set);
}
