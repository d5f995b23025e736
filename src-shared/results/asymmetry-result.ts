import type { Point } from '../geometry/affine';
import type { Plane } from '../geometry/plane';
import type { Quality } from '../diagnostics/quality';

export const FINDINGS_NOTE =
  'Findings are pointers for a reader, not diagnoses. An empty list does not mean a normal scan.';

export const ASYMMETRY_REGIONS = ['brain', 'all'] as const;
export type AsymmetryRegion = (typeof ASYMMETRY_REGIONS)[number];

/** The difference suits anatomy. The index suits PET, SPECT and perfusion, whose zero means none. */
export const ASYMMETRY_MEASURES = ['difference', 'index'] as const;
export type AsymmetryMeasure = (typeof ASYMMETRY_MEASURES)[number];

/**
 * What the values are, which decides the abnormal side. `activity` is PET or SPECT, `flow` is blood
 * flow or volume, and `time` is a delay such as Tmax, MTT or TTP.
 */
export const ASYMMETRY_QUANTITIES = ['anatomy', 'activity', 'flow', 'time'] as const;
export type AsymmetryQuantity = (typeof ASYMMETRY_QUANTITIES)[number];

/** How a finding was detected. docs/asymmetry.md defines each. None is a diagnosis. */
export type FindingPattern = 'focal' | 'hyperdense' | 'extra-axial' | 'territory' | 'ventricular';

/** Whether a DICOM modality measures a tracer. */
export const isNuclear = (modality: string | undefined): boolean =>
  modality === 'PT' || modality === 'NM';

/** The HU that correspond to one percent of the map in CT. */
export const HOUNSFIELD_PER_PERCENT = 0.6;

/** The usual index, in percent: the difference of two values over their mean. */
export const computeAsymmetryIndex = (value: number, other: number): number =>
  value + other > 0 ? (200 * (value - other)) / (value + other) : 0;

/** The valid range of each numeric option. The time of the search grows with the cube of the tolerance. */
export const ASYMMETRY_RANGES = {
  toleranceMm: [0, 12],
  threshold: [1, 300],
  smallestMl: [0, 1000],
} as const;

/** A larger tolerance ignores more differences in folding, and more small lesions. */
export const DEFAULT_TOLERANCE_MM = 5;
export const DEFAULT_SMALLEST_ML = 1;

/** A region that differs from its mirror image, on the side that is abnormal. */
export interface Finding {
  /** Always inside the outline. */
  readonly centre: Point<'world'>;
  readonly side: 'left' | 'right';
  /** The volume of its outline on the scan's grid. */
  readonly volumeMl: number;
  /** The anatomical region that holds or adjoins most of it, such as "frontal lobe". */
  readonly region?: string;
  readonly pattern: FindingPattern;
  /** In a map of flow, the volume within the outline that is under 30% of the other side's flow. */
  readonly lowFlowMl?: number;
  /** Compared with the other side. */
  readonly appearance: 'brighter' | 'darker';
  /** The map's peak in its seed, or else `differenceHu` in percent. It is negative if darker. */
  readonly differencePercent: number;
  /** The scan's own median value in the middle of the region, and in its mirror image. */
  readonly value: number;
  readonly mirrorValue: number;
  /** In CT, `value` less `mirrorValue`. */
  readonly differenceHu?: number;
  /** In PET, SPECT and perfusion maps, the index of `value` against `mirrorValue`. */
  readonly asymmetryIndex?: number;
  /** False if it is bilateral, or if the cause may lie at `mirrorCentre`. */
  readonly sideCertain: boolean;
  readonly mirrorCentre: Point<'world'>;
}

/** A part of the brain, with the scan's own mean on each side. */
export interface LobeIndex {
  readonly name: string;
  readonly leftMean: number;
  readonly rightMean: number;
  /** Positive when the left is the higher. */
  readonly asymmetryIndex: number;
}

export interface AsymmetryResult {
  /** Largest first. */
  readonly findings: readonly Finding[];
  readonly note: string;
  readonly region: AsymmetryRegion;
  readonly quantity: AsymmetryQuantity;
  readonly measure: AsymmetryMeasure;
  /** In PET, SPECT and perfusion maps: the parts of the brain that are in view. */
  readonly lobes?: readonly LobeIndex[];
  /** In a map of flow, the sum of the findings' `lowFlowMl`. */
  readonly lowFlowMl?: number;
  /** The scan that gave the plane, the brain and the regions, if it is not the input. */
  readonly reference?: string;
  readonly thresholdPercent: number;
  /** In CT. */
  readonly thresholdHu?: number;
  readonly toleranceMm: number;
  readonly plane: Plane;
  readonly quality: Quality;
}

/** A drawn region and its mirror image, in the scan's own values. */
export interface MirroredRegion {
  readonly drawn: RegionMeasure;
  readonly mirrored: RegionMeasure;
  /** Drawn over mirrored. Absent unless both means are above zero. */
  readonly ratio?: number;
  readonly areaMm2: number;
  /** Whether part of the region lies on each side of the plane, so that the two overlap. */
  readonly crossesPlane: boolean;
}

export interface RegionMeasure {
  readonly side: 'left' | 'right';
  readonly mean: number;
  readonly deviation: number;
}

function describeDifference(finding: Finding, other: string): string {
  const { appearance, differencePercent, differenceHu, asymmetryIndex: index, value } = finding;
  const formatMagnitude = (signed: number): string => Math.abs(signed).toFixed(0);
  if (index !== undefined) {
    return `${index > 0 ? 'higher' : 'lower'} than the ${other} by an index of ${formatMagnitude(index)}%`;
  }
  if (differenceHu === undefined)
    return `${formatMagnitude(differencePercent)}% ${appearance} than the ${other}`;
  return `${formatMagnitude(differenceHu)} HU ${appearance} than the ${other} (${Math.round(value)} against ${Math.round(finding.mirrorValue)})`;
}

const PATTERN_PHRASES: Readonly<Record<FindingPattern, string>> = {
  focal: '',
  hyperdense: 'hyperdense',
  'extra-axial': 'along the skull',
  territory: 'diffuse',
  ventricular: 'wider ventricle',
};

/** Such as "right frontal lobe, 12.3 mL, 45% brighter than the left". */
export function describeFinding(finding: Finding): string {
  const { side, volumeMl, sideCertain, region, pattern } = finding;
  const volume = volumeMl < 1 ? volumeMl.toPrecision(2) : volumeMl.toFixed(1);
  const difference = describeDifference(finding, side === 'left' ? 'right' : 'left');
  const location = `${side}${region ? ` ${region}` : ''}${sideCertain ? '' : ' (side unsure)'}`;
  return [location, PATTERN_PHRASES[pattern], `${volume} mL`, difference]
    .filter(Boolean)
    .join(', ');
}

export const formatThreshold = ({ thresholdHu, thresholdPercent }: AsymmetryResult): string =>
  thresholdHu === undefined ? `${thresholdPercent}%` : `${thresholdHu} HU`;

/** Such as "12.3%, left lower". */
export function formatLobeIndex({ asymmetryIndex: index }: LobeIndex): string {
  const size = Math.abs(index).toFixed(1);
  return size === '0.0' ? '0.0%' : `${size}%, ${index > 0 ? 'right' : 'left'} lower`;
}
