import { NOTABLE_SHIFT_MM } from '@shared/results/midline-result';
import type { PlaneResult } from '@shared/results/plane-result';
import type { Head } from '../plane/head';
import type { Refinement } from '../plane/refine';
import type { Volume } from '../volume/volume';
import { traceMidline } from './find-midline';

export interface FissureFit extends Pick<PlaneResult, 'fittedTo' | 'showsHead' | 'midlineShift'> {
  readonly final: Refinement;
}

/**
 * The automatic method's last step: replaces the mirror plane with the fissure's plane if the trace
 * is reliable. The head is `headerScale` times an adult's size, because a stripped brain is enlarged
 * for the mirror search.
 */
export function fitPlaneToFissure(
  volume: Volume,
  head: Head,
  mirrored: Refinement,
  tracesFissure: boolean,
  headerScale: number,
): FissureFit {
  // The trace would read voxels that a mask or a box excludes.
  if (!tracesFissure || volume.regionOfInterest) return { final: mirrored, fittedTo: 'symmetry' };
  const traced = traceMidline(
    { volume, image: head.image, start: mirrored.plane, scale: 1 },
    mirrored.plane,
    headerScale,
  );
  const { plane, isFissurePlane, shift, quality } = traced;
  // The edges of the template also fit a ball, so only a traced fissure identifies a head.
  const showsHead = traced.surface !== undefined;
  // The trace has measured how the midline is displaced, so that is no reason for review.
  const fit: FissureFit = isFissurePlane
    ? {
        final: { ...mirrored, plane, midlineDisplacement: undefined },
        fittedTo: 'fissure',
        showsHead,
      }
    : { final: { ...mirrored, showsHead }, fittedTo: 'symmetry', showsHead };
  if (!shift || shift.shiftMm < NOTABLE_SHIFT_MM * headerScale) return fit;
  const { shiftMm, uncertaintyMm, towards, at } = shift;
  return { ...fit, midlineShift: { shiftMm, uncertaintyMm, towards, at, quality } };
}
