import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { PlacementAttribute } from '@shared/diagnostics/messages/dicom-selection';
import { addScaled, cross, dot, norm, normalise, type Vec3 } from '@shared/geometry/vector';
import { TAG } from './attributes';
import { getElementNumbers, type DataSet } from './data-set';
import { toOptionalVec3 } from './siemens';

/** The position, orientation and pixel spacing of a slice, in LPS millimetres. */
export interface SlicePlacement {
  /** The centre of its first pixel. */
  readonly position: Vec3;
  /** Unit vectors along a row and down a column. */
  readonly across: Vec3;
  readonly down: Vec3;
  readonly acrossMm: number;
  readonly downMm: number;
}

/** Direction cosines that deviate from orthonormal by more than this are invalid, not rounded. */
const COSINE_TOLERANCE = 0.02;
/** The plausible range of pixel spacings and positions. */
const MIN_LENGTH_MM = 1e-5;
const MAX_LENGTH_MM = 1e5;

export const getSliceNormal = ({ across, down }: SlicePlacement): Vec3 =>
  normalise(cross(across, down));

/** A slice's placement, or the first attribute that is missing or invalid. */
function parsePlacement(set: DataSet): SlicePlacement | PlacementAttribute {
  const position = toOptionalVec3(getElementNumbers(set, TAG.position));
  if (!position || norm(position) > MAX_LENGTH_MM) return 'ImagePositionPatient';
  const cosines = getElementNumbers(set, TAG.orientation);
  const across = toOptionalVec3(cosines.slice(0, 3));
  const down = toOptionalVec3(cosines.slice(3));
  if (!across || !down) return 'ImageOrientationPatient';
  const deviations = [norm(across) - 1, norm(down) - 1, dot(across, down)];
  if (deviations.some((deviation) => Math.abs(deviation) > COSINE_TOLERANCE))
    return 'ImageOrientationPatient';
  // The spacing between rows comes first.
  const [downMm, acrossMm = downMm] = getElementNumbers(set, TAG.pixelSpacing);
  if (![acrossMm, downMm].every((mm) => mm > MIN_LENGTH_MM && mm < MAX_LENGTH_MM))
    return 'PixelSpacing';
  return { position, across: normalise(across), down: normalise(down), acrossMm, downMm };
}

export function readSlicePlacement(set: DataSet): SlicePlacement | undefined {
  const placement = parsePlacement(set);
  return typeof placement === 'string' ? undefined : placement;
}

/** The reason for a header for which `readSlicePlacement` is undefined. */
export const getPlacementFailure = (set: DataSet): Diagnostic =>
  createDiagnostic('dicom.missing-placement', {
    attribute: parsePlacement(set) as PlacementAttribute,
  });

/** Moves the first pixel within the plane by `columns` and `rows`. */
export function shiftPlacement(
  placement: SlicePlacement,
  columns: number,
  rows: number,
): SlicePlacement {
  const { position, across, down, acrossMm, downMm } = placement;
  const moved = addScaled(addScaled(position, across, columns * acrossMm), down, rows * downMm);
  return { ...placement, position: moved };
}
