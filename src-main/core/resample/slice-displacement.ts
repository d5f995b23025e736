import type { Shape } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { computeGaussianWeights } from '../volume/smooth';
import type { PaddedVolume } from './padded-volume';
import type { SliceGuide } from './slice-guide';

/** The guide's pixels are about 1, 2 and 4 mm. */
const GUIDE_PIXEL_MM = 1;
const LEVEL_COUNT = 3;
const ITERATIONS = 3;
/** Matches `TERM_BYTES` in the kernels. */
const FLOATS_PER_NODE = 8;
/** The σ of the Gaussian window over which the equations are pooled, and its minimum in nodes. */
const POOLING_SIGMA_MM = 2.5;
const MIN_POOLING_SIGMA_NODES = 0.8;
/**
 * The pull towards the smoothed field, for each millimetre of pixel size. Less follows the skull
 * further, but shears the lesions beneath it. MR needs more, because noise drives its gradients.
 */
const SMOOTHNESS = { ct: 0.16, other: 0.32 };

export interface DisplacementFields {
  /** Of two floats for each node of each slice pair, in units of half the node distance. */
  readonly address: number;
  readonly columns: number;
  readonly rows: number;
  /** The distance between nodes, in source pixels. */
  readonly nodePixels: number;
}

/** The in-plane displacement from each slice of `padded` to the next, in the kernels' memory. */
export function estimateSliceDisplacements(
  scratch: Scratch,
  padded: PaddedVolume,
  [nx, ny, sliceCount]: Shape,
  guide: SliceGuide,
): DisplacementFields {
  const factor = Math.max(1, Math.round(GUIDE_PIXEL_MM / guide.pixelMm));
  const blockPixels = 2 ** LEVEL_COUNT;
  const [width, height] = [nx, ny].map(
    (size) => blockPixels * Math.max(3, Math.ceil(size / factor / blockPixels)),
  );
  const pairCount = sliceCount - 1;
  const address = scratch.allocate(Float32Array, (pairCount * width * height) / 2).byteOffset;
  withScratch((inner) => {
    const allocateFloats = (count: number): number =>
      inner.allocate(Float32Array, count).byteOffset;
    const guides = [allocateFloats(sliceCount * width * height)];
    const table = inner.copy(Float32Array, guide.table);
    runKernel(
      'computeGuideSlices',
      sliceCount,
      padded.address,
      padded.rowBytes,
      nx,
      ny,
      factor,
      table.byteOffset,
      table.length,
      guide.slope,
      guide.intercept,
      guides[0],
      width,
      height,
    );
    for (let level = 1; level < LEVEL_COUNT; level++) {
      const rowCount = sliceCount * (height >> level);
      guides.push(allocateFloats(rowCount * (width >> level)));
      runKernel('halveGuideRows', rowCount, guides[level - 1], guides[level], width >> level);
    }
    const weightsByLevel = guides.map((_, level) => {
      const nodeMm = 2 * (factor << level) * guide.pixelMm;
      return computeGaussianWeights(Math.max(MIN_POOLING_SIGMA_NODES, POOLING_SIGMA_MM / nodeMm));
    });
    const workNodeCount = (width * height + width) / 2 + weightsByLevel[0].length;
    const workBuffers = allocateFloats(FLOATS_PER_NODE * workNodeCount * pairCount);
    let coarserFields = 0;
    for (let level = LEVEL_COUNT - 1; level >= 0; level--) {
      const sourcePixels = factor << level;
      const pixelMm = sourcePixels * guide.pixelMm;
      const weights = inner.copy(Float32Array, weightsByLevel[level]);
      const startFields = inner.copy(
        Float32Array,
        guide.gaps.flatMap((gap) => guide.shearPixels.map((shear) => (shear * gap) / sourcePixels)),
      );
      const fields =
        level === 0 ? address : allocateFloats((pairCount * width * height) / 2 / 4 ** level);
      runKernel(
        'estimateDisplacements',
        pairCount,
        guides[level],
        width >> level,
        height >> level,
        coarserFields,
        fields,
        startFields.byteOffset,
        weights.byteOffset,
        weights.length >> 1,
        SMOOTHNESS[guide.ctScaling ? 'ct' : 'other'] * pixelMm,
        ITERATIONS,
        workBuffers,
      );
      coarserFields = fields;
    }
  });
  return { address, columns: width / 2, rows: height / 2, nodePixels: 2 * factor };
}
