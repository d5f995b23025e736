import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { createIdentity, invertAffine, type Point } from '@shared/geometry/affine';
import { getVoxelVolumeMm3 } from '@shared/geometry/grid';
import { findPlane } from '../plane/find-plane';
import { computeMeanGapMm } from '../registration/agreement';
import type { WorldTransform } from '../registration/matcher';
import { MIN_REGISTRATION_SLICE_COUNT, buildPyramid } from '../registration/pyramid';
import {
  RIGID_FINEST_SPACING_MM,
  RIGID_SEARCH_SPACING_MM,
  createRigidSearch,
  type RigidFit,
} from '../registration/rigid';
import { createStartsFromPoses, sampleTissuePoints, type PointCloud } from '../registration/starts';
import { downsample } from '../volume/downsample';
import { isHounsfield } from '../volume/hounsfield';
import type { Volume } from '../volume/volume';
import { matchVisits } from './match-visits';
import { MIN_RELIABLE_AGREEMENT, MIN_AGREEMENT } from './verdict';
import { computeRelativeSize, measureTissueMm3, classifyContrasts } from './visit';

// Whether two scans of one visit overlay where their headers put them.

/** A stripped adult brain has this size, with a head as 1. Only smaller subjects scale lengths. */
const MIN_ADULT_SIZE = 0.6;
/** Coarser scans, such as functional ones, show too little anatomy to tell two people apart. */
const MAX_ANATOMICAL_VOXEL_MM = 2.6;
/** For a head. A weak fit within this distance of the header's position confirms that position. */
const MAX_HEADER_GAP_MM = 4;

/** The reference at the lowest resolution that suffices to check other scans against it. */
export interface MovementReference {
  readonly volume: Volume;
  /** The subject's size relative to an adult head. */
  readonly scale: number;
  /** Sample points in the subject. */
  readonly points: PointCloud;
}

export type Movement =
  | {
      readonly kind: 'registered';
      readonly referenceFromScan: WorldTransform;
      /** The mean distance between where the header and the anatomy put the scan. */
      readonly movedMm: number;
      readonly isReliable: boolean;
    }
  /** The scan shows a head in detail, and that head fits the reference nowhere. */
  | { readonly kind: 'different-head'; readonly reason: Diagnostic }
  | { readonly kind: 'unregistered'; readonly showsHead: boolean };

export function createMovementReference(reference: Volume): MovementReference | undefined {
  if (Math.min(...reference.shape) < MIN_REGISTRATION_SLICE_COUNT) return undefined;
  const [visit] = classifyContrasts({ volume: reference }, { volume: reference });
  const size = computeRelativeSize(measureTissueMm3(visit), []);
  if (!(size > 0)) return undefined;
  const reduced = downsample(reference, RIGID_FINEST_SPACING_MM * size);
  const kept = Math.min(...reduced.shape) < MIN_REGISTRATION_SLICE_COUNT ? reference : reduced;
  const volume = { ...kept, hounsfield: isHounsfield(reference) };
  const points = sampleTissuePoints(
    buildPyramid(volume, RIGID_SEARCH_SPACING_MM * size, visit.contrast).finest,
  );
  return { volume, scale: Math.min(1, size / MIN_ADULT_SIZE), points };
}

interface HeaderFit extends Pick<RigidFit, 'agreement'> {
  readonly referenceFromScan: WorldTransform;
  readonly movedMm: number;
}

/**
 * The best fit from the header's position or, if that is unreliable, from typical patient poses.
 */
function fitFromHeaderPosition(reference: Volume, scan: Volume): HeaderFit {
  const visits = classifyContrasts({ volume: reference }, { volume: scan });
  const tissueVolumesMm3 = visits.map(measureTissueMm3);
  const size = computeRelativeSize(Math.min(...tissueVolumesMm3), visits);
  const scanIsFixed = tissueVolumesMm3[1] < tissueVolumesMm3[0];
  const [fixed, moving] = (scanIsFixed ? visits.reverse() : visits).map(({ volume, contrast }) =>
    buildPyramid(volume, RIGID_FINEST_SPACING_MM * size, contrast),
  );
  const search = createRigidSearch({ fixed, moving, size });
  let fit = search([createIdentity()]);
  if (fit.agreement < MIN_RELIABLE_AGREEMENT) {
    const [from, to] = [fixed, moving].map((pyramid) =>
      sampleTissuePoints(pyramid.getLevel(RIGID_SEARCH_SPACING_MM * size)),
    );
    const poseFit = search(createStartsFromPoses(from, to, size));
    if (poseFit.score > fit.score) fit = poseFit;
  }
  const { movingFromFixed, agreement, points } = fit;
  const referenceFromScan = scanIsFixed ? movingFromFixed : invertAffine(movingFromFixed);
  return { referenceFromScan, agreement, movedMm: computeDisplacementMm(movingFromFixed, points) };
}

const computeDisplacementMm = (map: WorldTransform, points: readonly Point<'world'>[]): number =>
  points.length > 0 ? computeMeanGapMm(map, createIdentity(), points) : Infinity;

/** Registers one frame of a scan to the reference. */
export function measureMovement(
  { volume: reference, scale, points }: MovementReference,
  scan: Volume,
): Movement {
  if (Math.min(...scan.shape) < MIN_REGISTRATION_SLICE_COUNT)
    return { kind: 'unregistered', showsHead: false };
  const { agreement, ...fit } = fitFromHeaderPosition(reference, scan);
  const isReliable = agreement >= MIN_RELIABLE_AGREEMENT;
  const position = { kind: 'registered', ...fit, isReliable } as const;
  const isNear = fit.movedMm < MAX_HEADER_GAP_MM * scale;
  if (isReliable || (isNear && agreement >= MIN_AGREEMENT)) return position;

  const showsHead = findPlane(scan).quality.verdict === 'ok';
  const isDetailed = Math.cbrt(getVoxelVolumeMm3(scan)) <= MAX_ANATOMICAL_VOXEL_MM * scale;
  if (!showsHead || !isDetailed) {
    return agreement >= MIN_AGREEMENT ? position : { kind: 'unregistered', showsHead };
  }
  const { transform, quality } = matchVisits({ volume: reference }, { volume: scan });
  if (!transform) return { kind: 'different-head', reason: quality.reasons[0] };
  const movedMm = computeDisplacementMm(invertAffine(transform), points);
  return {
    ...position,
    referenceFromScan: transform,
    movedMm,
    isReliable: quality.verdict === 'ok',
  };
}
