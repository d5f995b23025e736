import { distance, type Vec3 } from '../geometry/vector';
import type { BodyMeasurements } from './body-result';

/** Identifies an organ independently of the seeds, mask or saved file that select it. */
export interface OrganLocation {
  /** Of the scan that contains it. */
  readonly fingerprint: string;
  /** In that scan's world space. */
  readonly centre: Vec3;
  readonly minExtentMm: number;
}

/** Centres that are closer than this fraction of the shortest extent belong to one organ. */
const MAX_CENTRE_DISTANCE_FRACTION = 0.25;

export const createOrganLocation = (
  fingerprint: string,
  { centre, extentsMm }: BodyMeasurements,
): OrganLocation => ({ fingerprint, centre, minExtentMm: Math.min(...extentsMm) });

export const isSameOrgan = (a: OrganLocation, b: OrganLocation): boolean =>
  a.fingerprint === b.fingerprint &&
  distance(a.centre, b.centre) <
    MAX_CENTRE_DISTANCE_FRACTION * Math.min(a.minExtentMm, b.minExtentMm);
