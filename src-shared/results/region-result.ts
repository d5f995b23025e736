import type { Quality } from '../diagnostics/quality';
import type { Point } from '../geometry/affine';
import type { Plane } from '../geometry/plane';
import type { BrainContrast } from './brain-result';
import type { Side } from './midline-result';

/** `functional` is PET, SPECT or a perfusion map. */
export type RegionContrast = BrainContrast | 'functional';

export interface RegionSide {
  readonly volumeMl: number;
  /** In the scan's own values. It is null if the scan has no voxel in the region. */
  readonly mean: number | null;
  /** The volume of the lesion mask inside the region. It is null without a lesion mask. */
  readonly lesionMl: number | null;
}

/** The smallest and the largest index in `headCount` healthy heads. */
export interface HealthyRange {
  readonly min: number;
  readonly max: number;
  readonly headCount: number;
}

/** An index is 200 × (left − right) / (left + right), so it is positive if the left is larger. */
export interface RegionRow {
  readonly name: string;
  readonly left: RegionSide;
  readonly right: RegionSide;
  readonly volumeIndex: number;
  /** It is null unless both means are positive. */
  readonly meanIndex: number | null;
  /** True if part of the region lies outside the scan, which biases its volume and its indices. */
  readonly truncated: boolean;
  /** Present for the template's regions, in a contrast for which healthy heads were measured. */
  readonly healthyVolumeIndex?: HealthyRange;
  readonly healthyMeanIndex?: HealthyRange;
}

/** In CT, a connected part of the parenchyma that is darker than the same part of the other side. */
export interface DarkerTerritory {
  readonly side: Side;
  /** The regions that it mainly occupies, the largest share first. */
  readonly regions: readonly string[];
  readonly centre: Point<'world'>;
  readonly volumeMl: number;
  /** The mean of this side minus that of the other, so it is negative. */
  readonly differenceHu: number;
  /** False if the other side is also unusually dense there, as over a bleed. The cause may then lie on that side. */
  readonly sideCertain: boolean;
}

export interface RegionResult {
  /** Where the regions come from: the shipped template, or the user's label map. */
  readonly source: 'template' | 'labels';
  /** Of the scan that the template was registered to. */
  readonly contrast?: RegionContrast;
  /** That scan's name, if it is not the input. */
  readonly reference?: string;
  /** Absent with a given label map, which needs none. */
  readonly plane?: Plane;
  /** The mean squared local correlation of the scan with the deformed template, from 0 to 1. */
  readonly similarity?: number;
  /** Empty if the verdict is `failed`. */
  readonly regions: readonly RegionRow[];
  /** The whole lesion mask, and its part that lies in no region of the table. */
  readonly lesion?: { readonly volumeMl: number; readonly outsideRegionsMl: number };
  /** Present for a CT whose regions come from the template. */
  readonly darkerTerritories?: readonly DarkerTerritory[];
  readonly quality: Quality;
}

export const isOutsideRange = (index: number | null, range: HealthyRange | undefined): boolean =>
  index !== null && range !== undefined && (index < range.min || index > range.max);
