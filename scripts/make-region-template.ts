// Regenerates the symmetric template and its labels in assets/template. Run scripts/label-colin27.mjs
// first, and then: node scripts/run-typescript.mjs scripts/make-region-template.ts SCRATCH
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { createAffine } from '@shared/geometry/affine';
import { countVoxels, unravelIndex, type Grid } from '@shared/geometry/grid';
import {
  CORTICAL_PARCELS,
  LOBE_REGIONS,
  MIDLINE_LABELS,
  TEMPLATE_LABEL_PAIRS,
} from '@shared/results/region-labels';
import { TEMPLATE_T1_LEVELS } from '../src-main/core/regions/template-contrast';
import { registerDeformably } from '../src-main/core/registration/deformable';
import {
  warpImage,
  type DisplacementField,
} from '../src-main/core/registration/displacement-field';
import { resample } from '../src-main/core/resample/resample';
import { fillHoles } from '../src-main/core/volume/components';
import { createMask } from '../src-main/core/volume/masks';
import { closeMask, computeDistanceToMask, dilate } from '../src-main/core/volume/morphology';
import { smooth } from '../src-main/core/volume/smooth';
import { createVolume, thresholdImage, toImage, type Image } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';

/** Both grids are symmetric about x = 0. */
const LABEL_GRID: Grid = {
  shape: [157, 193, 169],
  affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [-78, -113, -78]),
};
const IMAGE_GRID: Grid = {
  shape: [105, 129, 113],
  affine: createAffine([1.5, 0, 0], [0, 1.5, 0], [0, 0, 1.5], [-78, -113, -78]),
};
const MIRROR_LEVELS = [
  { spacingMm: 6, iterationCount: 30 },
  { spacingMm: 3, iterationCount: 30 },
  { spacingMm: 1.5, iterationCount: 15 },
];
const SULCUS_RADIUS_MM = 4;
/** White matter within this distance of the cortex belongs to the nearest lobe. */
const LOBAR_WHITE_MATTER_MM = 10;
/** White matter this close to a deep nucleus is a capsule and belongs to no lobe. */
const CAPSULE_MM = 5;
const LABEL_SIGMA_MM = 0.7;
const WHITE_MATTER = 2;
const INSULA = 1035;

/** The left label for each of the model's names, without its side. */
const LEFT_LABELS: Readonly<Record<string, number>> = {
  'Thalamus-Proper*': 10,
  Caudate: 11,
  Putamen: 12,
  Pallidum: 13,
  Hippocampus: 17,
  Amygdala: 18,
  'Accumbens-area': 26,
  VentralDC: 28,
  'Cerebral-White-Matter': WHITE_MATTER,
  'Lateral-Ventricle': 4,
  'Inf-Lat-Vent': 5,
  '3rd-Ventricle': 14,
  '4th-Ventricle': 15,
  'Brain-Stem': 16,
  'Cerebellum-White-Matter': 7,
  'Cerebellum-Cortex': 8,
};

function toLeftLabel(modelName: string): number {
  if (modelName.startsWith('CC_')) return WHITE_MATTER;
  if (!modelName.startsWith('ctx-'))
    return LEFT_LABELS[modelName.replace(/^(Left|Right)-/, '')] ?? 0;
  const parcel = 1000 + CORTICAL_PARCELS.findIndex((name) => modelName.endsWith(`h-${name}`));
  return LOBE_REGIONS.find(({ left }) => left.includes(parcel))?.left[0] ?? parcel;
}

function mirrorImage(image: Image): Image {
  const data = image.data.slice();
  const [width] = image.shape;
  for (let start = 0; start < data.length; start += width)
    data.subarray(start, start + width).reverse();
  return createVolume(image, data);
}

function averageWithMirror(image: Image): Image {
  const mirrored = mirrorImage(image).data;
  return createVolume(
    image,
    image.data.map((value, index) => (value + mirrored[index]) / 2),
  );
}

/** The field that moves the image halfway to its mirror image, where it is nearly symmetric. */
function findHalfwayField(image: Image): DisplacementField {
  const { field } = registerDeformably(
    { fixed: mirrorImage(image), moving: image },
    { levels: MIRROR_LEVELS },
  );
  return {
    ...field,
    components: field.components.map((values) => values.map((value) => value / 2)),
  };
}

/** At each voxel, the label whose smoothed indicator is largest, summed over both sides. */
function voteLabels(labels: Image, field: DisplacementField): Uint16Array {
  const result = new Uint16Array(countVoxels(labels));
  const maxVotes = new Float32Array(result.length);
  for (const label of new Set(labels.data)) {
    const indicator = toImage(createMask(labels, (index) => labels.data[index] === label));
    const votes = averageWithMirror(smooth(warpImage(indicator, field), LABEL_SIGMA_MM)).data;
    for (let index = 0; index < votes.length; index++) {
      if (votes[index] <= maxVotes[index]) continue;
      maxVotes[index] = votes[index];
      result[index] = label;
    }
  }
  return result;
}

/** Gives the sulci, and the white matter under the cortex, the label of the nearest cortex. */
function fillLobes(labels: Uint16Array): void {
  const selectLabels = (values: readonly number[]): ReturnType<typeof createMask<'world'>> =>
    createMask(LABEL_GRID, (index) => values.includes(labels[index]));
  const lobeLabels = LOBE_REGIONS.map(({ left }) => left[0]);
  const envelope = fillHoles(
    closeMask(
      createMask(LABEL_GRID, (index) => labels[index] > 0),
      SULCUS_RADIUS_MM,
    ),
  ).data;
  const capsules = dilate(selectLabels([10, 11, 12, 13, 26, 28]), CAPSULE_MM).data;
  const original = labels.slice();
  const minDistances = new Float32Array(labels.length).fill(LOBAR_WHITE_MATTER_MM);
  const candidates = [...lobeLabels, 8, 16, INSULA].map(
    (label) => [label, selectLabels([label])] as const,
  );
  for (const [label, mask] of candidates) {
    const distances = computeDistanceToMask(mask).data;
    const isLobe = lobeLabels.includes(label);
    for (let index = 0; index < labels.length; index++) {
      if (capsules[index] || distances[index] >= minDistances[index]) continue;
      const isSulcus = original[index] === 0 && envelope[index];
      if (!isSulcus && original[index] !== WHITE_MATTER) continue;
      minDistances[index] = distances[index];
      labels[index] = isLobe || (isSulcus && label === 8) ? label : original[index];
    }
  }
}

/** Paired labels leave the column x = 0 empty, so that a voxel on the midline favours no side. */
function assignSides(labels: Uint16Array): void {
  const midlineLabels: number[] = Object.values(MIDLINE_LABELS);
  const rightFromLeft = new Map(
    TEMPLATE_LABEL_PAIRS.flatMap(({ left, right }) =>
      left.map((label, index) => [label, right[index]] as const),
    ),
  );
  const centreColumn = (LABEL_GRID.shape[0] - 1) / 2;
  labels.forEach((label, index) => {
    if (label === 0 || midlineLabels.includes(label)) return;
    const [column] = unravelIndex(LABEL_GRID, index);
    if (column >= centreColumn)
      labels[index] = column > centreColumn ? rightFromLeft.get(label)! : 0;
  });
}

async function main(
  scratchDirectory: string,
  colin27Path = '/usr/share/mricron/templates/ch2.nii.gz',
): Promise<void> {
  const readOnGrid = async (file: string): Promise<Image> =>
    resample(toImage((await readScan(file)).volume), LABEL_GRID, {
      interpolation: 'nearest',
      outside: 0,
    });
  const names = JSON.parse(
    readFileSync(path.join(scratchDirectory, 'labels.json'), 'utf8'),
  ) as string[];
  const modelLabels = await readOnGrid(path.join(scratchDirectory, 'labels.nii.gz'));
  const leftLabels = names.map(toLeftLabel);
  const head = await readOnGrid(colin27Path);
  const brainMask = fillHoles(dilate(thresholdImage(modelLabels, 0), 1.5)).data;
  const { fluid, white } = TEMPLATE_T1_LEVELS;
  const brain = createVolume(
    head,
    head.data.map((value, index) => (brainMask[index] ? Math.max(fluid, value) : fluid) / white),
  );

  const field = findHalfwayField(brain);
  const symmetric = averageWithMirror(warpImage(brain, field));
  const { data } = resample(symmetric, IMAGE_GRID, { interpolation: 'linear' });
  const bytes = Uint8Array.from(data, (value) => Math.round(white * value));
  await writeScan('assets/template/symmetric-brain.nii.gz', createVolume(IMAGE_GRID, bytes), {
    force: true,
  });

  const labels = voteLabels(
    createVolume(
      head,
      modelLabels.data.map((index) => leftLabels[index]),
    ),
    field,
  );
  fillLobes(labels);
  assignSides(labels);
  await writeScan('assets/template/symmetric-labels.nii.gz', createVolume(LABEL_GRID, labels), {
    force: true,
  });
}

void main(process.argv[2], process.argv[3]);
