// Fits the whole third ventricle first, and then each commissure separately.
import { distance, subtract, type Vec3 } from '@shared/geometry/vector';
import { withScratch, type Scratch } from '../../kernels/scratch';
import type { Parameters } from '../optimise/search';
import { MID_COMMISSURAL_POINT, applyBandPass, type VentricleBlock } from './block';
import {
  selectBestMatch,
  runCoordinateSearch,
  createPatchEvaluator,
  type PatchEvaluator,
  createPatchWindow,
  applyPatchPose,
  type PatchFit,
} from './patch';
import {
  COMMISSURE_CONTRASTS,
  RENDERED_TEMPLATE_GRID,
  TEMPLATE_AC,
  TEMPLATE_PC,
  renderCommissureTemplate,
  type CommissureContrast,
} from './template';

/** From the slit of a young ventricle to one about 17 mm wide. */
const EXTRA_WIDTHS_MM = [-0.6, 0, 1.5, 3, 5, 7];
const DEFAULT_EXTRA_WIDTH_MM = 1.5;

const VENTRICLE_SEARCH = {
  bandMm: [1, 6],
  sigmaMm: [4, 16, 9],
  steps: [1, 1.5, 1.5, 4, 0.04, 0.04],
  /**
   * Colin27 is larger than most heads. `sizeCost` penalises the squared deviation from a typical
   * size.
   */
  typicalSize: 0.93,
  sizeCost: 2,
} as const;

const COMMISSURE_SEARCH = {
  bandMm: [0.4, 3],
  /** Wider patches follow the fornix and the pineal gland, which differ from head to head. */
  sigmaMm: { ac: [3, 3, 3], pc: [2, 3, 3] },
  steps: [0.5, 0.5, 0.5, 6, 0, 0],
  reachMm: 4,
  /**
   * The penalties for deviating from the ventricle's fit, per square millimetre and square degree.
   */
  shiftCost: 0.006,
  sidewaysCost: 0.03,
  turnCost: 0.0002,
  /** Fits that lie further apart than this in the sagittal plane are distinct. */
  apartMm: 2,
} as const;

export interface VentricleFit extends PatchFit {
  readonly contrast: CommissureContrast;
}

export interface LocatedCommissure {
  /** In the block's coordinates. */
  readonly centre: Vec3;
  readonly match: number;
  /** The best match at a distinct position nearby. */
  readonly runnerUpMatch: number;
  /** The distance from the position that the ventricle's fit predicts. */
  readonly deviationMm: number;
}

const createSymmetricRange = (reach: number, step: number): number[] =>
  Array.from({ length: (2 * reach) / step + 1 }, (_, i) => i * step - reach);

const getCentre = ({ pose }: PatchFit): Vec3 => [pose[0], pose[1], pose[2]];

function searchVentriclePoses(scratch: Scratch, { image, voxelMm }: VentricleBlock): VentricleFit {
  const detail = applyBandPass(scratch, image, VENTRICLE_SEARCH.bandMm);
  const window = createPatchWindow(
    RENDERED_TEMPLATE_GRID,
    MID_COMMISSURAL_POINT,
    VENTRICLE_SEARCH.sigmaMm,
    2,
  );
  const createEvaluator = (
    contrast: CommissureContrast,
    extraWidthMm: number,
  ): ((pose: Parameters) => PatchFit) => {
    const template = applyBandPass(
      scratch,
      renderCommissureTemplate({ contrast, extraWidthMm, voxelMm }),
      VENTRICLE_SEARCH.bandMm,
    );
    const evaluate = createPatchEvaluator(scratch, detail, template, window);
    return (pose) =>
      evaluate(pose, VENTRICLE_SEARCH.sizeCost * (pose[4] - VENTRICLE_SEARCH.typicalSize) ** 2);
  };
  const starts = createSymmetricRange(12, 3).flatMap((y) =>
    createSymmetricRange(12, 3).flatMap((z) =>
      createSymmetricRange(12, 12).map((deg) => [0, y, z, deg, VENTRICLE_SEARCH.typicalSize, 0]),
    ),
  );
  const candidates = (Object.keys(COMMISSURE_CONTRASTS) as CommissureContrast[])
    .map((contrast) => {
      const fit = createEvaluator(contrast, DEFAULT_EXTRA_WIDTH_MM);
      return {
        ...runCoordinateSearch(
          fit,
          selectBestMatch(starts.map(fit)).pose,
          VENTRICLE_SEARCH.steps,
          0,
        ),
        contrast,
      };
    })
    .sort((a, b) => b.match - a.match);
  const refined = candidates.slice(0, 2).flatMap(({ contrast, pose }) =>
    EXTRA_WIDTHS_MM.map((mm) => ({
      ...runCoordinateSearch(createEvaluator(contrast, mm), pose, VENTRICLE_SEARCH.steps, 2),
      contrast,
    })),
  );
  return selectBestMatch(refined);
}

/** The pose and the contrast in which the template best fits the middle of the block. */
export const fitVentricle = (block: VentricleBlock): VentricleFit =>
  withScratch((scratch) => searchVentriclePoses(scratch, block));

/** On a grid of 1 mm in y and z, including the diagonals. */
const areNeighbours = ({ pose: a }: PatchFit, { pose: b }: PatchFit): boolean =>
  (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2 <= 1.5 ** 2;

/** The two best local maxima on the grid. */
const findLocalMaxima = (grid: readonly PatchFit[]): PatchFit[] =>
  grid
    .filter((a) => !grid.some((b) => b.match > a.match && areNeighbours(a, b)))
    .sort((a, b) => b.match - a.match)
    .slice(0, 2);

function locateCommissure(
  evaluators: readonly PatchEvaluator[],
  expected: Vec3,
  pitchDeg: number,
): LocatedCommissure {
  const [x, y, z] = expected;
  const shifts = createSymmetricRange(COMMISSURE_SEARCH.reachMm, 1);
  const starts = shifts.flatMap((dy) => shifts.map((dz) => [x, y + dy, z + dz, pitchDeg, 1, 0]));
  const cost = (pose: Parameters): number =>
    COMMISSURE_SEARCH.sidewaysCost * (pose[0] - x) ** 2 +
    COMMISSURE_SEARCH.shiftCost * ((pose[1] - y) ** 2 + (pose[2] - z) ** 2) +
    COMMISSURE_SEARCH.turnCost * (pose[3] - pitchDeg) ** 2;
  const fits = evaluators.flatMap((evaluate) => {
    const fit = (pose: Parameters): PatchFit => evaluate(pose, cost(pose));
    return findLocalMaxima(starts.map(fit)).map(({ pose }) =>
      runCoordinateSearch(fit, pose, COMMISSURE_SEARCH.steps, 3),
    );
  });
  const best = selectBestMatch(fits);
  // A narrow template also fits the same commissure where it meets the wall of a wide ventricle.
  const distinctFits = fits.filter(
    ({ pose }) =>
      Math.hypot(pose[1] - best.pose[1], pose[2] - best.pose[2]) > COMMISSURE_SEARCH.apartMm,
  );
  const runnerUpMatch = Math.max(-1, ...distinctFits.map(({ match }) => match));
  const centre = getCentre(best);
  return { centre, match: best.match, runnerUpMatch, deviationMm: distance(centre, expected) };
}

/** Locates each commissure near the position that the ventricle's fit predicts. */
export function locateCommissures(
  { image, voxelMm }: VentricleBlock,
  { contrast, pose }: VentricleFit,
): { ac: LocatedCommissure; pc: LocatedCommissure } {
  return withScratch((scratch) => {
    const detail = applyBandPass(scratch, image, COMMISSURE_SEARCH.bandMm);
    const templates = EXTRA_WIDTHS_MM.map((extraWidthMm) =>
      applyBandPass(
        scratch,
        renderCommissureTemplate({ contrast, extraWidthMm, voxelMm }),
        COMMISSURE_SEARCH.bandMm,
      ),
    );
    const locate = (point: Vec3, sigmaMm: Vec3): LocatedCommissure => {
      const window = createPatchWindow(RENDERED_TEMPLATE_GRID, point, sigmaMm);
      const evaluators = templates.map((template) =>
        createPatchEvaluator(scratch, detail, template, window),
      );
      return locateCommissure(
        evaluators,
        applyPatchPose(pose, subtract(point, MID_COMMISSURAL_POINT)),
        pose[3],
      );
    };
    return {
      ac: locate(TEMPLATE_AC, COMMISSURE_SEARCH.sigmaMm.ac),
      pc: locate(TEMPLATE_PC, COMMISSURE_SEARCH.sigmaMm.pc),
    };
  });
}
