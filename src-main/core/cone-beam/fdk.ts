import { getColumn, composeAffines, invertAffine, type Affine } from '@shared/geometry/affine';
import { getSpacingMm, countVoxels, type Grid } from '@shared/geometry/grid';
import { dot } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { copyBytes, withScratch, type Scratch } from '../../kernels/scratch';
import { createVolume, type Image } from '../volume/volume';
import { binProjections } from './binning';
import { getFocalLengths, getPixelSizeAtPoint, withPixelGrid } from './camera';
import { countMissingColumns, computeVisibleSpans, withRowsAlongTrajectory } from './field-of-view';
import type { Projections } from './projections';
import { computeAngularSteps, computeColumnWeights, measureFanAngles } from './redundancy';
import { fitTrajectory } from './trajectory';

/** Views backprojected in one pass. More reduce memory traffic until they exceed the cache. */
const VIEWS_PER_BATCH = 8;
/** Adjacent rows of voxels read the same pixels, so a view is added to this many at a time. */
const ROWS_PER_BLOCK = 32;
/** A truncated object is extrapolated past the detector's edge by this fraction of the width. */
const FADE_FRACTION = 0.15;

type FilterView = (view: number, weights: readonly number[], filtered: number) => void;

/** Shepp and Logan's ramp filter, for rows that come out `before` columns longer on the left. */
function createRampFilter(
  scratch: Scratch,
  views: Projections,
  before: number,
  pitch: number,
): FilterView {
  const { width, height, cameras } = views;
  const fade = Math.ceil(FADE_FRACTION * width);
  const size = 2 ** Math.ceil(Math.log2(width + pitch + fade));
  const twiddles = scratch.allocate(Float32Array, 2 * size);
  const response = scratch.allocate(Float32Array, 8 * size).fill(0);
  for (let k = 0; k < size; k++) {
    const angle = (2 * Math.PI * k) / size;
    twiddles.set([Math.cos(angle), Math.sin(angle)], 2 * k);
    response[8 * k] = 2 / (Math.PI ** 2 * (1 - 4 * Math.min(k, size - k) ** 2) * size);
  }
  getKernelRuntime().kernels.filterResponse(response.byteOffset, size, twiddles.byteOffset);
  const groups = Math.ceil(height / 8);
  const workspace = scratch.allocate(Float32Array, groups * 8 * size).byteOffset;
  const image = scratch.allocate(Float32Array, width * height);
  const columns = scratch.allocate(Float32Array, 3 * width);
  const rows = scratch.allocate(Float32Array, 8 * groups);
  return (view, weights, filtered) => {
    const [a, b, c] = [0, 1, 2].map((index) => getColumn(invertAffine(cameras[view]), index));
    for (let u = 0; u < width; u++) {
      columns[3 * u] = weights[u];
      columns[3 * u + 1] = dot(a, a) * u * u + 2 * dot(a, c) * u + dot(c, c);
      columns[3 * u + 2] = 2 * dot(a, b) * u;
    }
    for (let v = 0; v < rows.length; v++) rows[v] = dot(b, b) * v * v + 2 * dot(b, c) * v;
    const pixels = views.view(view, image);
    if (pixels !== image) copyBytes(pixels, image);
    const input = [image.byteOffset, width, height, columns.byteOffset, rows.byteOffset] as const;
    const filter = [fade, size, twiddles.byteOffset, response.byteOffset, workspace] as const;
    runKernel('filterRows', groups, ...input, ...filter, filtered, before, pitch);
  };
}

/** Feldkamp, Davis and Kress: attenuation per millimetre, and zero outside the field of view. */
export function reconstructFdk(
  projections: Projections,
  grid: Grid,
  scannerFromOutput: Affine,
  progress: Progress = ignoreProgress,
): Image {
  const trajectory = fitTrajectory(projections.cameras);
  const pixelMm = Math.max(...getPixelSizeAtPoint(projections.cameras[0], trajectory.centre));
  const binned = binProjections(projections, Math.floor(Math.min(...getSpacingMm(grid)) / pixelMm));
  const views = withRowsAlongTrajectory(binned, trajectory);
  const fan = measureFanAngles(views, trajectory);
  const steps = computeAngularSteps(trajectory);
  const [before, after] = countMissingColumns(views, trajectory, fan);
  const pitch = views.width + before + after;
  const filteredFloats = 2 * pitch * (views.height + 1);
  const scannerFromVoxel = composeAffines(scannerFromOutput, grid.affine);
  const cameras = views.cameras.map((camera) =>
    composeAffines(withPixelGrid(camera, [-before, 0]), scannerFromVoxel),
  );
  const [nx, ny, nz] = grid.shape;
  const stride = 4 * Math.ceil(nx / 4);
  return withScratch((scratch) => {
    const spans = scratch.copy(
      Int32Array,
      computeVisibleSpans(cameras, [pitch, views.height], grid.shape),
    );
    const sums = scratch.allocate(Float32Array, stride * ny * nz).fill(0);
    const filtered = scratch.allocate(Float32Array, VIEWS_PER_BATCH * filteredFloats).byteOffset;
    const matrices = scratch.allocate(Float32Array, VIEWS_PER_BATCH * 12);
    const blockCount = Math.ceil((ny * nz) / ROWS_PER_BLOCK);
    const workspace = scratch.allocate(Float32Array, 4 * stride * blockCount).byteOffset;
    const filter = createRampFilter(scratch, views, before, pitch);
    for (let first = 0; first < cameras.length; first += VIEWS_PER_BATCH) {
      progress('Reconstructing', first / cameras.length);
      const count = Math.min(VIEWS_PER_BATCH, cameras.length - first);
      for (let slot = 0, view = first; slot < count; slot++, view++) {
        const factor = steps[view] * getFocalLengths(views.cameras[view])[0];
        const weights = computeColumnWeights(views, view, trajectory, fan).map(
          (weight) => weight * factor,
        );
        filter(view, weights, filtered + 4 * slot * filteredFloats);
        matrices.set(withPixelGrid(cameras[view], [0, -1]).slice(0, 3).flat(), 12 * slot);
      }
      const volume = [sums.byteOffset, stride, ny, nz, ROWS_PER_BLOCK, spans.byteOffset] as const;
      const batch = [filtered, pitch, views.height, matrices.byteOffset, count] as const;
      runKernel('backproject', blockCount, ...volume, ...batch, workspace);
    }
    const data = new Float32Array(countVoxels(grid));
    for (let row = 0; row < ny * nz; row++) {
      const from = spans[2 * row];
      const to = spans[2 * row + 1];
      data.set(sums.subarray(row * stride + from, row * stride + to), row * nx + from);
    }
    return createVolume(grid, data);
  });
}
