// Fresh blood in CT. A clot is symmetric about its own centre and has far more contrast than the
// fissure, so it would attract the trace.

import { runKernel } from '../../kernels/parallel';
import type { Scratch } from '../../kernels/scratch';
import { createVolume, type Image } from '../volume/volume';
import { CEREBRUM, SKULL_BASE_Z } from './anatomy';
import { CELL_COUNT, getCellDepthMm, getCellsInside, getCellZ } from './cells';
import { LAYER_COUNT, LAYER_MM, MIDLINE_CT_WINDOW, type MidlineSlab } from './slab';

/** A clot is this much denser than the brain's median. Grey matter is about half as much. */
const CLOT_ABOVE_BRAIN_HU = 16;
/** The falx is as dense as a clot, and thinner than this. */
const MIN_CLOT_THICKNESS_MM = 4.5;
/** The partial-volume border that is erased with a clot. */
const BORDER_LAYERS = 2;
/** Nearer the skull, partial volumes of bone are as dense as blood. */
const MIN_DEPTH_MM = 8;
/** A run that saturates the window is bone if it is at the skull base or at either end of the slab. */
const MAX_CLOT_HU = MIDLINE_CT_WINDOW[1] - 2;

/** A copy of the slab's image, in `scratch`, in which clots have the density of brain. */
export function eraseClots(
  scratch: Scratch,
  { image, covered, brainLevel }: MidlineSlab,
): Image<'aligned'> {
  const { data } = image;
  const cells = getCellsInside(CEREBRUM).filter(
    (cell) => covered[cell] && getCellDepthMm(cell) > MIN_DEPTH_MM,
  );
  const erased = scratch.copy(Float32Array, data);
  runKernel(
    'eraseDenseRuns',
    cells.length,
    scratch.copy(Int32Array, cells).byteOffset,
    scratch.copy(
      Uint8Array,
      cells.map((cell) => Number(getCellZ(cell) < SKULL_BASE_Z)),
    ).byteOffset,
    scratch.getReadableAddress(data),
    CELL_COUNT,
    LAYER_COUNT,
    brainLevel + CLOT_ABOVE_BRAIN_HU,
    MAX_CLOT_HU,
    Math.ceil(MIN_CLOT_THICKNESS_MM / LAYER_MM),
    BORDER_LAYERS,
    brainLevel,
    erased.byteOffset,
  );
  return createVolume(image, erased);
}
