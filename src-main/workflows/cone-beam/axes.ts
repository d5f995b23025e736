import { getRasFromScanner, type AxesOption } from '@shared/geometry/scanner-axes';
import { transformVector } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import { dot, scale } from '@shared/geometry/vector';
import { withReviewReasons, type Quality } from '@shared/diagnostics/quality';
import { getMatrixRow } from '../../core/cone-beam/camera';
import { checkSideAmbiguity } from '../../core/plane/verdict';

/** The same plane in the matrices' coordinates, with its normal towards the patient's right. */
export function orientPlaneToRight({ normal, point }: Plane, options: AxesOption): Plane {
  const side = dot(getMatrixRow(getRasFromScanner(options), 0), normal) < 0 ? -1 : 1;
  return { normal: scale(normal, side), point };
}

/** A plane far from left-right still mirrors the views, but a volume aligned to it may be turned. */
export function assessPlaneForAlignment(
  plane: Plane,
  quality: Quality,
  options: AxesOption,
): Quality {
  const ambiguity = checkSideAmbiguity(transformVector(getRasFromScanner(options), plane.normal));
  return withReviewReasons(quality, [ambiguity]);
}
