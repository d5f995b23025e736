// Label numbers and names. They follow FreeSurferColorLUT.txt, which has no number for a whole lobe.

import type { Side } from './midline-result';

/** A region that exists on both sides, with the labels that it comprises on each. */
export interface RegionDefinition {
  readonly name: string;
  readonly left: readonly number[];
  readonly right: readonly number[];
}

/** The Desikan-Killiany parcels. A parcel's number is its index here. */
export const CORTICAL_PARCELS = [
  'unknown',
  'bankssts',
  'caudalanteriorcingulate',
  'caudalmiddlefrontal',
  'corpuscallosum',
  'cuneus',
  'entorhinal',
  'fusiform',
  'inferiorparietal',
  'inferiortemporal',
  'isthmuscingulate',
  'lateraloccipital',
  'lateralorbitofrontal',
  'lingual',
  'medialorbitofrontal',
  'middletemporal',
  'parahippocampal',
  'paracentral',
  'parsopercularis',
  'parsorbitalis',
  'parstriangularis',
  'pericalcarine',
  'postcentral',
  'posteriorcingulate',
  'precentral',
  'precuneus',
  'rostralanteriorcingulate',
  'rostralmiddlefrontal',
  'superiorfrontal',
  'superiorparietal',
  'superiortemporal',
  'supramarginal',
  'frontalpole',
  'temporalpole',
  'transversetemporal',
  'insula',
] as const;

/** What is added to a parcel's number, for the left and the right side. */
const CORTEX_OFFSETS = { left: 1000, right: 2000 };
const WHITE_MATTER_OFFSETS = { left: 3000, right: 4000 };
/** Midplane's own labels for whole lobes, outside the ranges that FreeSurfer uses. */
const LOBE_OFFSETS = { left: 20100, right: 20200 };

/** The parcels of each lobe, as FreeSurfer's manual assigns them. */
const LOBE_PARCELS: Readonly<Record<string, readonly number[]>> = {
  'frontal lobe': [3, 12, 14, 17, 18, 19, 20, 24, 27, 28, 32],
  'parietal lobe': [8, 22, 25, 29, 31],
  'temporal lobe': [1, 6, 7, 9, 15, 16, 30, 33, 34],
  'occipital lobe': [5, 11, 13, 21],
  'cingulate gyrus': [2, 10, 23, 26],
};

const definePair = (name: string, left: number, right: number): RegionDefinition => ({
  name,
  left: [left],
  right: [right],
});

/** The first label of each side is that of the whole lobe. */
export const LOBE_REGIONS = Object.entries(LOBE_PARCELS).map(
  ([name, parcels], index): RegionDefinition => {
    const listLabels = (side: Side): number[] => [
      LOBE_OFFSETS[side] + index + 1,
      ...parcels.flatMap((parcel) => [
        CORTEX_OFFSETS[side] + parcel,
        WHITE_MATTER_OFFSETS[side] + parcel,
      ]),
    ];
    return { name, left: listLabels('left'), right: listLabels('right') };
  },
);

export const LATERAL_VENTRICLE = definePair('lateral ventricle', 4, 43);

/** The rows of the table, when the regions come from the template. */
export const TEMPLATE_REGIONS: readonly RegionDefinition[] = [
  ...LOBE_REGIONS,
  definePair('insula', 1035, 2035),
  definePair('cerebral white matter', 2, 41),
  definePair('thalamus', 10, 49),
  definePair('caudate', 11, 50),
  definePair('putamen', 12, 51),
  definePair('pallidum', 13, 52),
  definePair('hippocampus', 17, 53),
  definePair('amygdala', 18, 54),
  definePair('ventral diencephalon', 28, 60),
  LATERAL_VENTRICLE,
  { name: 'cerebellum', left: [8, 7], right: [47, 46] },
];

/** The template also labels two structures that are too small to measure by registration. */
export const TEMPLATE_LABEL_PAIRS: readonly RegionDefinition[] = [
  ...TEMPLATE_REGIONS,
  definePair('inferior lateral ventricle', 5, 44),
  definePair('accumbens', 26, 58),
];

const defineParcels = (
  prefix: string,
  offsets: Record<Side, number>,
  parcelCount: number = CORTICAL_PARCELS.length,
): RegionDefinition[] =>
  CORTICAL_PARCELS.slice(0, parcelCount).map((parcel, index) =>
    definePair(`${prefix}-${parcel}`, offsets.left + index, offsets.right + index),
  );

/** Every pair of aseg, aparc+aseg and wmparc. A lobe and the cerebellum also sum their parts. */
export const FREESURFER_REGIONS: readonly RegionDefinition[] = [
  ...TEMPLATE_LABEL_PAIRS,
  definePair('cerebral cortex', 3, 42),
  definePair('cerebellum white matter', 7, 46),
  definePair('cerebellum cortex', 8, 47),
  definePair('lesion', 25, 57),
  definePair('vessel', 30, 62),
  definePair('choroid plexus', 31, 63),
  definePair('white matter hypointensities', 78, 79),
  definePair('non-white-matter hypointensities', 81, 82),
  definePair('unsegmented white matter', 5001, 5002),
  // The last cortical parcel is the insula, which is listed already.
  ...defineParcels('ctx', CORTEX_OFFSETS, CORTICAL_PARCELS.length - 1),
  ...defineParcels('wm', WHITE_MATTER_OFFSETS),
];

/** The Destrieux parcels of aparc.a2009s, from 0, with the offsets of cortex and of white matter. */
const DESTRIEUX_PARCEL_COUNT = 76;
const DESTRIEUX_OFFSETS = [
  { left: 11100, right: 12100 },
  { left: 13100, right: 14100 },
];

/** Each label that has a side, with the same structure's label on the other side. */
export const OPPOSITE_LABELS: ReadonlyMap<number, number> = new Map(
  [
    ...FREESURFER_REGIONS.flatMap(({ left, right }) =>
      left.map((label, index) => [label, right[index]]),
    ),
    ...DESTRIEUX_OFFSETS.flatMap(({ left, right }) =>
      Array.from({ length: DESTRIEUX_PARCEL_COUNT }, (_, parcel) => [
        left + parcel,
        right + parcel,
      ]),
    ),
  ].flatMap(([left, right]) => [[left, right] as const, [right, left] as const]),
);

/** The structures on the midline that the template has. */
export const MIDLINE_LABELS = {
  'third ventricle': 14,
  'fourth ventricle': 15,
  brainstem: 16,
} as const;

/** FreeSurfer's labels without a side: those above, fluid, hypointensities, chiasm and callosum. */
export const UNPAIRED_FREESURFER_LABELS: readonly number[] = [
  ...Object.values(MIDLINE_LABELS),
  24,
  72,
  77,
  80,
  85,
  251,
  252,
  253,
  254,
  255,
];

/** The region and side of one of the template's labels. A midline structure has no side. */
export function describeTemplateLabel(label: number): { name: string; side?: Side } | undefined {
  const region = TEMPLATE_LABEL_PAIRS.find(
    ({ left, right }) => left.includes(label) || right.includes(label),
  );
  if (region) return { name: region.name, side: region.left.includes(label) ? 'left' : 'right' };
  const midline = Object.entries(MIDLINE_LABELS).find(([, value]) => value === label);
  return midline && { name: midline[0] };
}
