import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Commissures } from '@shared/results/commissures';
import { transformPoint, composeAffines, createAffine, type Affine } from '@shared/geometry/affine';
import { interpolateCells } from '../midline/cells';
import type { Midline } from '../midline/find-midline';
import type { MidlineSurface } from '../midline/trace';
import { checkTemplateSize } from '../plane/subject-size';
import { isHounsfield } from '../volume/hounsfield';
import type { Volume } from '../volume/volume';
import { MID_COMMISSURAL_POINT, extractVentricleBlock } from './block';
import { fitVentricle, locateCommissures } from './locate';
import {
  showsVentricle,
  checkLocatedCommissures,
  checkVoxelSize,
  type CommissureMeasurements,
} from './verdict';

/** The midline's slopes are measured over this distance from the middle of the third ventricle. */
const SLOPE_REACH_MM = 12;
const NO_VENTRICLE = createDiagnostic('commissures.no-third-ventricle');

type WorldFromTemplate = Affine<'aligned', 'world'>;

/** Either both points, or the reason why they were not found. */
export type CommissureSearch = { readonly measured?: CommissureMeasurements } & (
  | { readonly found: Commissures; readonly whyNotFound?: undefined }
  | { readonly found?: undefined; readonly whyNotFound: Diagnostic }
);

/**
 * A mass can displace and tilt the third ventricle, so the template is sheared onto the traced
 * midline.
 */
function shearOntoMidline({ worldFromTemplate, offsetsMm }: MidlineSurface): WorldFromTemplate {
  const [, y, z] = MID_COMMISSURAL_POINT;
  const getOffsetMm = (dy: number, dz: number): number =>
    interpolateCells(offsetsMm, y + dy * SLOPE_REACH_MM, z + dz * SLOPE_REACH_MM);
  const [anteriorSlope, superiorSlope] = [
    getOffsetMm(1, 0) - getOffsetMm(-1, 0),
    getOffsetMm(0, 1) - getOffsetMm(0, -1),
  ].map((riseMm) => riseMm / (2 * SLOPE_REACH_MM));
  const origin = [getOffsetMm(0, 0) - anteriorSlope * y - superiorSlope * z, 0, 0] as const;
  const shear = createAffine<'aligned', 'aligned'>(
    [1, 0, 0],
    [anteriorSlope, 1, 0],
    [superiorSlope, 0, 1],
    origin,
  );
  return composeAffines(worldFromTemplate, shear);
}

/** Searches within about 12 mm of the template's commissures. */
export function searchCommissuresNear(
  volume: Volume,
  worldFromTemplate: WorldFromTemplate,
): CommissureSearch {
  const block = extractVentricleBlock(volume, worldFromTemplate);
  if (!block) return { whyNotFound: NO_VENTRICLE };
  const tooCoarse = checkVoxelSize(block.voxelMm);
  if (tooCoarse) return { whyNotFound: tooCoarse };
  const ventricle = fitVentricle(block);
  if (!showsVentricle(ventricle)) return { whyNotFound: NO_VENTRICLE };
  const measured = { ventricleMatch: ventricle.match, ...locateCommissures(block, ventricle) };
  const rejection = checkLocatedCommissures(measured);
  if (rejection) return { whyNotFound: rejection, measured };
  const [ac, pc] = [measured.ac, measured.pc].map(({ centre }) =>
    transformPoint(block.worldFromBlock, centre),
  );
  return { found: { ac, pc }, measured };
}

/** The commissures in one frame of an adult's MR, whose midline has been traced. */
export function findCommissures(volume: Volume, { surface }: Midline): CommissureSearch {
  if (isHounsfield(volume))
    return { whyNotFound: createDiagnostic('commissures.not-visible-in-ct') };
  const sizeDiagnostic = checkTemplateSize(volume);
  if (sizeDiagnostic) return { whyNotFound: sizeDiagnostic };
  return surface
    ? searchCommissuresNear(volume, shearOntoMidline(surface))
    : { whyNotFound: NO_VENTRICLE };
}
