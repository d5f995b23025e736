// Acute blood is denser than any healthy brain tissue, so it is outlined by density, even where it
// lies on both sides. The mirror image only rules out the falx, the tentorium and the venous sinuses.
import { unravelIndex } from '@shared/geometry/grid';
import { createReflection } from '@shared/geometry/plane';
import { resample } from '../resample/resample';
import {
  convertBoxIndices,
  cropVolume,
  computeMaskBox,
  createBoxGrid,
  expandBox,
  isBoxEmpty,
} from '../volume/boxes';
import {
  countMaskVoxels,
  intersectMasks,
  subtractMasks,
  uniteMasks,
  convertVoxelsToMl,
  createMaskFromIndices,
} from '../volume/masks';
import { dilate, openMask } from '../volume/morphology';
import { keepSeededComponents, fillHoles } from '../volume/components';
import { selectVoxels } from '../volume/select-voxels';
import { type Image, thresholdImage, type Mask } from '../volume/volume';
import { type CtCavity } from './ct-cavity';
import { withLocalRange } from './local-range';
import { filterMask, listComponents } from './mask-tools';

interface SeedRule {
  /** Above typical brain. Grey matter reaches about 8 HU, and clotted blood 25 to 45 HU. */
  readonly minExcessHu: number;
  /** Above every voxel within `MIRROR_TOLERANCE_MM` of the mirror point. */
  readonly minMirrorExcessHu: number;
  /** See `CtCavity.boneClasses`. */
  readonly maxBoneClass: number;
}

/** The strict rule decides whether there is blood. The lenient one then finds the rest of it. */
const FIRST_SEED_RULE: SeedRule = { minExcessHu: 20, minMirrorExcessHu: 12, maxBoneClass: 4 };
const FURTHER_SEED_RULE: SeedRule = { minExcessHu: 15, minMirrorExcessHu: 8, maxBoneClass: 6 };
/** An outline ends at this excess over typical brain. */
const EDGE_EXCESS_HU = 11;
/** A seed is thicker than a vessel or the falx. */
const SEED_RADIUS_MM = 1.6;

const MIRROR_TOLERANCE_MM = 3.5;

/** A seed may be symmetric if it is thicker than a venous sinus and far from the skull, as blood in the ventricles is. */
const SYMMETRIC_SEED_RADIUS_MM = 3.5;
const SYMMETRIC_SEED_DEPTH_MM = 20;
const MIN_SEED_ML = 0.4;
/** The outline follows blood this far from a seed. Further, it would run along the dura. */
const MAX_GROWTH_MM = 10;
/** The weight with which the skull's effect on density raises a seed's threshold. */
const BONE_MARGIN_WEIGHT = 0.5;
/** Detaches single noisy voxels. */
const OPENING_MM = 1.2;
const CLOSING_MM = 2.5;
/** Blood that a thick slice or a thin septum divides is one finding. */
const MAX_GAP_MM = 4;

/** The voxels that are dense enough for a rule: those in a part as thick as a seed, and the symmetric seeds. */
function findDenseParts(
  { excess, boneMargins, boneClasses, depthMm }: CtCavity,
  { minExcessHu, maxBoneClass }: SeedRule,
): { thick: Mask; symmetric: Mask } {
  const dense = filterMask(
    thresholdImage(excess, minExcessHu),
    (index) =>
      excess.data[index] > minExcessHu + BONE_MARGIN_WEIGHT * boneMargins[boneClasses[index]],
  );
  return {
    thick: filterMask(
      openMask(dense, SEED_RADIUS_MM),
      (index) => boneClasses[index] <= maxBoneClass,
    ),
    symmetric: filterMask(
      openMask(dense, SYMMETRIC_SEED_RADIUS_MM),
      (index) => depthMm[index] > SYMMETRIC_SEED_DEPTH_MM,
    ),
  };
}

/** The voxels of `mask` that exceed every voxel near their mirror point by `minExcessHu`. */
function selectAsymmetricVoxels(
  { excess, plane }: CtCavity,
  mask: Mask,
  minExcessHu: number,
): Mask {
  const maskBox = computeMaskBox(mask);
  if (isBoxEmpty(maskBox)) return mask;
  const box = expandBox(mask, maskBox, MIRROR_TOLERANCE_MM);
  const reflected = resample(excess, createBoxGrid(mask, box), {
    interpolation: 'linear',
    sourceFromTarget: createReflection(plane),
    outside: 0,
  });
  const [width, height] = reflected.shape;
  const [x0, y0, z0] = box.first;
  return withLocalRange(reflected, MIRROR_TOLERANCE_MM, ({ highest }) =>
    filterMask(mask, (index) => {
      const [x, y, z] = unravelIndex(mask, index);
      return (
        excess.data[index] - highest[x - x0 + width * (y - y0 + height * (z - z0))] > minExcessHu
      );
    }),
  );
}

function findSeeds(cavity: CtCavity, rule: SeedRule): number[] {
  const { thick, symmetric } = findDenseParts(cavity, rule);
  const seeds = uniteMasks(
    selectAsymmetricVoxels(cavity, thick, rule.minMirrorExcessHu),
    symmetric,
  );
  return listComponents(seeds)
    .filter((indices) => convertVoxelsToMl(seeds, indices.length) >= MIN_SEED_ML)
    .flat();
}

/** The blood that is joined to `seeds`. All arguments share one grid. */
function growBlood(excess: Image, cavity: Mask, seeds: Mask, collections: Mask): Mask {
  const candidates = selectVoxels(
    excess,
    { inside: dilate(seeds, MAX_GROWTH_MM).data },
    { values: excess.data, above: EDGE_EXCESS_HU },
  );
  const grown = uniteMasks(
    keepSeededComponents(openMask(candidates, OPENING_MM), seeds),
    collections,
  );
  // Opening the rest of the cavity closes the region with the skull, so a layer extends up to the bone.
  const rest = openMask(subtractMasks(cavity, grown), CLOSING_MM);
  return fillHoles(subtractMasks(intersectMasks(cavity, dilate(grown, CLOSING_MM)), rest));
}

/** The voxel indices of each region with the density of acute blood. `collections` marks known blood. */
export function listDenseRegions(cavity: CtCavity, collections: Mask): Int32Array[] {
  const { excess, mask } = cavity;
  const hasBlood =
    countMaskVoxels(collections) > 0 || findSeeds(cavity, FIRST_SEED_RULE).length > 0;
  if (!hasBlood) return [];
  const seeds = uniteMasks(
    collections,
    createMaskFromIndices(mask, findSeeds(cavity, FURTHER_SEED_RULE)),
  );
  // The closing adds one radius to the region, and reads two more.
  const box = expandBox(seeds, computeMaskBox(seeds), MAX_GROWTH_MM + 3 * CLOSING_MM);
  const blood = growBlood(
    cropVolume(excess, box),
    cropVolume(mask, box),
    cropVolume(seeds, box),
    cropVolume(collections, box),
  );
  return listComponents(blood, MAX_GAP_MM).map((indices) =>
    convertBoxIndices(mask, box, Int32Array.from(indices)),
  );
}
