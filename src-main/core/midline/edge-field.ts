// Gradient orientations in a few sagittal sections, which are independent of the scan's contrast.
import { createAffine, type Affine, type Point } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { percentile, sampleStratified } from '../statistics';
import { resample } from '../resample/resample';
import { smoothInto } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';

/** Sections on each side of the plane. The two sides are averaged, which halves a lesion's effect. */
export const SECTIONS_PER_SIDE = 4;
const SECTION_GAP_MM = 11;
export const EDGE_PIXEL_MM = 3;
export const EDGE_FIELD_SIZE = 92;
const BLUR_MM = 1.8;
/** An edge has half weight when its gradient equals this percentile of those inside the head. */
const HALF_WEIGHT_PERCENTILE = 0.4;
/** Every fifth pixel within this distance of the middle is sampled for that percentile. */
const CENTRE_RADIUS_PIXELS = 14;
const CENTRE_STRIDE = 5;

export interface EdgeField {
  /** The cosine and sine of twice the gradient's angle, which are invariant to its polarity. */
  readonly channels: readonly [cosines: Image<'aligned'>, sines: Image<'aligned'>];
  /** 1 for each pixel that the scan covers on either side. */
  readonly inScan: Uint8Array;
}

/** Its axes run anterior, superior and right. */
function createSectionGrid([, y, z]: Point<'aligned'>): Grid<'aligned'> {
  const half = (EDGE_PIXEL_MM * (EDGE_FIELD_SIZE - 1)) / 2;
  const first = [-(SECTIONS_PER_SIDE - 0.5) * SECTION_GAP_MM, y - half, z - half] as const;
  return {
    shape: [EDGE_FIELD_SIZE, EDGE_FIELD_SIZE, 2 * SECTIONS_PER_SIDE],
    affine: createAffine(
      [0, EDGE_PIXEL_MM, 0],
      [0, 0, EDGE_PIXEL_MM],
      [SECTION_GAP_MM, 0, 0],
      first,
    ),
  };
}

/** Normalised convolution that keeps NaN outside the scan, so the scan's border gives no edge. */
function blurWithinScan(
  scratch: Scratch,
  sections: Image<'aligned'>,
  [low, high]: readonly number[],
): Float32Array {
  const vectorCount = Math.ceil(sections.data.length / 4);
  const sums = scratch.copy(Float32Array, sections.data);
  const inScan = scratch.allocate(Float32Array, sums.length).byteOffset;
  const weights = scratch.allocate(Float32Array, sums.length).byteOffset;
  runKernel('separateMissingValues', vectorCount, sums.byteOffset, low, high, inScan);
  smoothInto(sections, sums.byteOffset, sums.byteOffset, [BLUR_MM, BLUR_MM, 0]);
  smoothInto(sections, inScan, weights, [BLUR_MM, BLUR_MM, 0]);
  runKernel('normaliseSums', vectorCount, sums.byteOffset, weights, inScan, 0);
  return sums;
}

/** The typical squared gradient near the middle of the sections, which is inside the head. */
function estimateSquaredGradient(values: Float32Array): number {
  const squares: number[] = [];
  for (let row = 0; row < values.length / EDGE_FIELD_SIZE; row++) {
    if (Math.abs((row % EDGE_FIELD_SIZE) - EDGE_FIELD_SIZE / 2) > CENTRE_RADIUS_PIXELS) continue;
    const centre = (row + 0.5) * EDGE_FIELD_SIZE;
    const first = CENTRE_STRIDE * Math.ceil((centre - CENTRE_RADIUS_PIXELS) / CENTRE_STRIDE);
    for (let i = first; i <= centre + CENTRE_RADIUS_PIXELS; i += CENTRE_STRIDE) {
      const square =
        (values[i + 1] - values[i - 1]) ** 2 +
        (values[i + EDGE_FIELD_SIZE] - values[i - EDGE_FIELD_SIZE]) ** 2;
      if (square > 0) squares.push(square);
    }
  }
  return percentile(sampleStratified(squares, 2000), HALF_WEIGHT_PERCENTILE) || 1;
}

/** The field about `centre`, with the image's values clamped to `window`. */
export function computeEdgeField(
  image: Image,
  worldFromAligned: Affine<'aligned', 'world'>,
  centre: Point<'aligned'>,
  window: readonly number[],
): EdgeField {
  const grid = createSectionGrid(centre);
  const sections = resample(image, grid, {
    sourceFromTarget: worldFromAligned,
    interpolation: 'linear',
    outside: NaN,
    samplesPerSlice: 2,
  });
  const area = EDGE_FIELD_SIZE * EDGE_FIELD_SIZE;
  const folded = { ...grid, shape: [EDGE_FIELD_SIZE, EDGE_FIELD_SIZE, SECTIONS_PER_SIDE] as const };
  return withScratch((scratch) => {
    const values = blurWithinScan(scratch, sections, window);
    const floor = estimateSquaredGradient(values);
    const inScan = scratch.allocate(Uint8Array, SECTIONS_PER_SIDE * area).fill(0);
    const [cosines, sines] = [0, 1].map(() =>
      scratch.allocate(Float32Array, inScan.length).fill(0),
    );
    for (let slice = 0; slice < 2 * SECTIONS_PER_SIDE; slice++) {
      const first = Math.floor(Math.abs(slice - SECTIONS_PER_SIDE + 0.5)) * area;
      getKernelRuntime().kernels.addEdgeDirections(
        values.subarray(slice * area).byteOffset,
        EDGE_FIELD_SIZE,
        floor,
        cosines.subarray(first).byteOffset,
        sines.subarray(first).byteOffset,
        inScan.subarray(first).byteOffset,
      );
    }
    return {
      channels: [createVolume(folded, cosines.slice()), createVolume(folded, sines.slice())],
      inScan: inScan.slice(),
    };
  });
}
