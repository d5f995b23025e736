import type { Quality } from '../diagnostics/quality';
import type { Alignment } from '../geometry/alignment';
import type { Plane } from '../geometry/plane';
import type { PlacedCommissures } from './commissures';
import type { PlaneQuality, PlaneResult } from './plane-result';

/** What detection measured. A plane from a file or a review has none of it. */
type DetectionDetails = Pick<
  PlaneResult,
  'method' | 'parameters' | 'uncertainty' | 'subject' | 'fittedTo' | 'midlineShift' | 'evidence'
>;

/**
 * An alignment with its quality and provenance, whether it was detected, read from a file or set
 * in the window. A `PlaneResult` is one, and a `Report` is its stored form.
 */
export interface AlignmentResult extends Alignment, Partial<DetectionDetails> {
  readonly quality: Quality | PlaneQuality;
  /** The default is `automatic`. */
  readonly used?: 'automatic' | 'manual';
  /** The detected plane, if a person has reviewed it. */
  readonly automatic?: { readonly plane: Plane; readonly quality?: Quality };
  /** Present if the pitch or the origin needed them, or if they came with the plane. */
  readonly commissures?: PlacedCommissures;
  /** The file that marks the voxels that detection used, or with `invert` those that it ignored. */
  readonly mask?: { readonly file: string; readonly invert?: boolean };
}
