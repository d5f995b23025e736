// Enantiomorphic inpainting (Nachev et al. 2008), with a deformable instead of a rigid mirror image.
import { type Point } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { InpaintMeasurements } from '@shared/results/inpaint-result';
import { measureSubject } from '../plane/subject-size';
import { createStoredValueConverter } from '../resample/resample';
import {
  convertBoxIndices,
  computeMaskBox,
  cropVolume,
  expandBox,
  type VoxelBox,
} from '../volume/boxes';
import { isHounsfield } from '../volume/hounsfield';
import {
  createMaskFromIndices,
  sampleMaskPositions,
  subtractMasks,
  convertVoxelsToMl,
  createMask,
  listMaskIndices,
  sampleVoxelIndices,
} from '../volume/masks';
import { computeDistanceToMask } from '../volume/morphology';
import { computeReferenceFrame } from '../volume/reference-frame';
import { samplePositions } from '../volume/sample-positions';
import { createSampler } from '../volume/sampler';
import {
  createVolume,
  countFrames,
  getFrame,
  thresholdImage,
  toImage,
  type Image,
  type Mask,
  type Volume,
} from '../volume/volume';
import { interpolateGaps } from './interpolate-gaps';
import { registerMirrorImage, type MirrorMap } from './mirror-map';
import { fitShading } from './shading';
import { createTissueModel } from './tissue-model';

/** For an adult. The fill's weight falls from 1 in the mask to 0 at this distance outside it. */
const EDGE_WIDTH_MM = 3;
/** A voxel at exactly that distance is not changed. */
const EDGE_TOLERANCE_MM = 1e-4;
/** The shading is fitted to the tissue between the edge and this distance from the mask. */
const SHADING_RADIUS_MM = 20;
const SHADING_SAMPLE_COUNT = 4000;

/** Voxels of the cropped region, and their corresponding points on the other side. */
interface VoxelPairs {
  readonly indices: Int32Array;
  /** As x, y, z triples. */
  readonly positions: Float32Array;
  readonly sourcePositions: Float32Array;
  /** 1 if the source is healthy, and 0 if it is in the lesion or outside the scan. */
  readonly sourceWeights: Float32Array;
}

/** What all frames share. The indices refer to the scan cropped to `box`. */
interface FillPlan {
  readonly box: VoxelBox;
  readonly distancesMm: Image;
  /** The lesion and its edge. */
  readonly targets: VoxelPairs;
  readonly shadingPairs: VoxelPairs;
  readonly subjectScale: number;
  readonly isCt: boolean;
}

export interface Inpainting {
  /** It has the input's grid, type and scaling. */
  readonly volume: Volume;
  readonly measurements: InpaintMeasurements;
}

/** A smoothstep from 1 at the mask to 0 at `widthMm`. */
function computeEdgeWeight(distanceMm: number, widthMm: number): number {
  const t = Math.min(1, distanceMm / widthMm);
  return 1 - t * t * (3 - 2 * t);
}

function planFill(
  volume: Volume,
  lesion: Mask,
  getSourcePositions: MirrorMap,
  subjectScale: number,
): FillPlan {
  const edgeMm = EDGE_WIDTH_MM * subjectScale;
  const radiusMm = SHADING_RADIUS_MM * subjectScale;
  const box = expandBox(lesion, computeMaskBox(lesion), radiusMm);
  const distancesMm = computeDistanceToMask(cropVolume(lesion, box), radiusMm + edgeMm);
  const createPairs = (voxels: Mask): VoxelPairs => {
    const positions = Float32Array.from(sampleMaskPositions(voxels, Infinity));
    const sourcePositions = getSourcePositions(positions);
    // Interpolation at a source must not read any voxel of the lesion.
    const lesionFractions = samplePositions(lesion, sourcePositions, 1);
    const sourceWeights = samplePositions(distancesMm, sourcePositions, edgeMm).map(
      (distanceMm, item) =>
        lesionFractions[item] === 0 ? 1 - computeEdgeWeight(distanceMm, edgeMm) : 0,
    );
    return { indices: listMaskIndices(voxels), positions, sourcePositions, sourceWeights };
  };
  const { data } = distancesMm;
  const ringSample = sampleVoxelIndices(
    distancesMm,
    SHADING_SAMPLE_COUNT,
    (index) => data[index] >= edgeMm && data[index] < radiusMm,
  );
  return {
    box,
    distancesMm,
    targets: createPairs(
      thresholdImage(distancesMm, -1, edgeMm - EDGE_TOLERANCE_MM * subjectScale),
    ),
    shadingPairs: createPairs(createMaskFromIndices(distancesMm, ringSample)),
    subjectScale,
    isCt: isHounsfield(volume),
  };
}

const getPosition = (positions: Float32Array, item: number): Point<'world'> => [
  positions[3 * item],
  positions[3 * item + 1],
  positions[3 * item + 2],
];

/** The new scaled value of each of the plan's targets. */
function computeFillValues(frame: Volume, plan: FillPlan): Float32Array {
  const { box, distancesMm, targets, shadingPairs, subjectScale, isCt } = plan;
  const original = toImage(cropVolume(frame, box));
  const sampleFrame = createSampler(frame, 0);
  const model = createTissueModel(original, thresholdImage(distancesMm, 0).data, isCt);
  const correctShading = fitShading(
    Array.from(shadingPairs.indices, (index, item) => ({
      point: getPosition(shadingPairs.positions, item),
      value: original.data[index],
      sourceValue: sampleFrame(getPosition(shadingPairs.sourcePositions, item)),
    })).filter((_, item) => shadingPairs.sourceWeights[item] === 1),
    model,
  );
  const { indices, positions, sourcePositions, sourceWeights } = targets;
  const mirrored = createVolume(original, original.data.slice());
  for (let item = 0; item < indices.length; item++) {
    const sourceValue = sampleFrame(getPosition(sourcePositions, item)) || 0;
    mirrored.data[indices[item]] = correctShading(
      sourceValue,
      positions[3 * item],
      positions[3 * item + 1],
      positions[3 * item + 2],
    );
  }
  let estimates: Float32Array | undefined;
  if (sourceWeights.some((weight, item) => weight < 1 && distancesMm.data[indices[item]] === 0)) {
    const known = subtractMasks(
      createMask(mirrored, (index) => model.isTissue(mirrored.data[index])),
      createMaskFromIndices(
        mirrored,
        indices.filter((_, item) => sourceWeights[item] < 1),
      ),
    );
    estimates = samplePositions(interpolateGaps(mirrored, known, subjectScale), positions);
  }
  return sourceWeights.map((sourceWeight, item) => {
    const index = indices[item];
    const distanceMm = distancesMm.data[index];
    // Outside the mask, the original is a better substitute for a missing source than an estimate.
    const substitute = distanceMm > 0 ? original.data[index] : (estimates?.[item] ?? 0);
    const fill = sourceWeight * mirrored.data[index] + (1 - sourceWeight) * substitute;
    const weight = computeEdgeWeight(distanceMm, EDGE_WIDTH_MM * subjectScale);
    return weight * fill + (1 - weight) * original.data[index];
  });
}

function measureLesion({ distancesMm, targets }: FillPlan, plane: Plane): InpaintMeasurements {
  const { indices, positions, sourceWeights } = targets;
  let lesionCount = 0;
  let leftCount = 0;
  let interpolatedCount = 0;
  for (let item = 0; item < indices.length; item++) {
    if (distancesMm.data[indices[item]] > 0) continue;
    lesionCount++;
    if (getSignedDistance(plane, getPosition(positions, item)) < 0) leftCount++;
    if (sourceWeights[item] < 0.5) interpolatedCount++;
  }
  return {
    lesionMl: convertVoxelsToMl(distancesMm, lesionCount),
    leftMl: convertVoxelsToMl(distancesMm, leftCount),
    rightMl: convertVoxelsToMl(distancesMm, lesionCount - leftCount),
    interpolatedMl: convertVoxelsToMl(distancesMm, interpolatedCount),
  };
}

/** Fills `lesion`, a nonempty mask on the volume's grid, in every frame from the other side of `plane`. */
export function inpaintVolume(
  volume: Volume,
  lesion: Mask,
  plane: Plane,
  progress: Progress = ignoreProgress,
): Inpainting {
  const referenceFrame = computeReferenceFrame(volume);
  const subjectScale = measureSubject(referenceFrame).scale;
  const croppedLesion = cropVolume(lesion, expandBox(lesion, computeMaskBox(lesion), subjectScale));
  const mirrorMap = registerMirrorImage(
    referenceFrame,
    croppedLesion,
    plane,
    subjectScale,
    scaleProgress(progress, 0, 0.8),
  );
  const plan = planFill(referenceFrame, lesion, mirrorMap, subjectScale);
  const scanIndices = convertBoxIndices(volume, plan.box, plan.targets.indices);
  const toStored = createStoredValueConverter(volume);
  const data = volume.data.slice();
  const frameCount = countFrames(volume);
  for (let frame = 0; frame < frameCount; frame++) {
    progress('Filling the lesion', 0.8 + (0.2 * frame) / frameCount);
    computeFillValues(getFrame(volume, frame), plan).forEach((value, target) => {
      data[frame * countVoxels(volume) + scanIndices[target]] = toStored(value);
    });
  }
  return {
    volume: { ...volume, data },
    measurements: measureLesion(plan, plane),
  };
}
