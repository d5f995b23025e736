import { readdirSync, writeFileSync } from 'node:fs';
import type { RegionResult } from '@shared/results/region-result';
import type { HealthyRangeTable } from '../src-main/core/regions/healthy-ranges';
import { mean } from '../src-main/core/statistics';
import { computeMaskVolumeMm3, createMask } from '../src-main/core/volume/masks';
import type { Volume } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import {
  measureTemplateRegions,
  type RegionMeasurement,
} from '../src-main/workflows/regions/measure-regions';
import { simulateFlair, simulateFunctionalScan, simulateT2 } from './brains/simulated';
import {
  IXI_NAMES,
  computeDice,
  readImage,
  readIxiBrainMask,
  surveyVolume,
  wrapAsScan,
  type SurveyedHead,
} from './brains/surveyed-heads';
import { isHeldOut } from './heads/split';
import { getRealScanPath, isAvailable } from './prerequisites';
import { addDensity, createMirroredHead, createTerritoryMask } from './regions/changes';
import type { Section } from './section';
import { readInvesaliusCt } from './thick-slices/sources';

/** Each structure's left and right label in FreeSurfer's numbering, and in the manual labels'. */
const STRUCTURES: Readonly<Record<string, readonly (readonly [own: number, manual: number])[]>> = {
  Thalamus: [
    [10, 60],
    [49, 59],
  ],
  Putamen: [
    [12, 58],
    [51, 57],
  ],
  Caudate: [
    [11, 37],
    [50, 36],
  ],
  'Lateral ventricle': [
    [4, 52],
    [43, 51],
  ],
};
const LABELLED_HEADS = ['oasis-1001', 'oasis-1004', 'oasis-1007', 'oasis-1010'];
const HEALTHY_RANGES_FILE = 'src-main/core/regions/healthy-ranges.json';

const surveyRealScan = async (name: string): Promise<SurveyedHead> =>
  surveyVolume((await readScan(getRealScanPath(name))).volume);
const measureHead = ({ scan, survey, sides }: SurveyedHead): Promise<RegionMeasurement> =>
  measureTemplateRegions(scan, survey, sides);
/** Measures other values on the same grid, without fitting the plane or the affine transform again. */
const measureChanged = (head: SurveyedHead, volume: Volume): Promise<RegionMeasurement> =>
  measureHead({ ...head, scan: wrapAsScan(volume) });
const formatHeldOut = (name: string): string => (isHeldOut(name) ? 'yes' : 'no');
const formatNumber = (value: number, digits = 1): string => value.toFixed(digits).replace('-', '−');

/** The Dice overlap of each structure, as the mean of its two sides. */
function computeStructureDice(
  labels: Volume,
  expected: Volume,
  hasManualNumbers: boolean,
): number[] {
  const selectLabel = (volume: Volume, label: number): ReturnType<typeof createMask<'world'>> =>
    createMask(volume, (index) => volume.data[index] === label);
  return Object.values(STRUCTURES).map((pairs) =>
    mean(
      pairs.map(([atlasLabel, manual]) =>
        computeDice(
          selectLabel(labels, atlasLabel),
          selectLabel(expected, hasManualNumbers ? manual : atlasLabel),
        ),
      ),
    ),
  );
}

const formatDiceCells = (scores: readonly number[]): string[] =>
  [...scores, mean(scores)].map((score) => score.toFixed(2));

function createHealthySection(results: readonly RegionResult[]): Section {
  const getRange = (values: number[]): number[] => [
    Math.floor(10 * Math.min(...values)) / 10,
    Math.ceil(10 * Math.max(...values)) / 10,
  ];
  const entries = [
    ...Map.groupBy(
      results.flatMap(({ regions }) => regions),
      ({ name }) => name,
    ),
  ].map(
    ([name, rows]) =>
      [
        name,
        {
          volumeIndex: getRange(rows.map((row) => row.volumeIndex)),
          meanIndex: getRange(rows.map((row) => row.meanIndex!)),
        },
      ] as const,
  );
  const table: HealthyRangeTable = {
    headCount: results.length,
    regions: Object.fromEntries(entries),
  };
  if (process.argv.includes('--write'))
    writeFileSync(HEALTHY_RANGES_FILE, `${JSON.stringify(table)}\n`);
  const formatRange = (range: number[]): string =>
    range.map((index) => formatNumber(index)).join(' to ');
  return {
    title: 'Indices in healthy heads',
    method:
      `The smallest and largest index in ${results.length} T1 heads of the IXI and OASIS datasets, without a known lesion. ` +
      `${results.filter(({ quality }) => quality.verdict === 'ok').length} of them have the verdict \`ok\`.`,
    columns: ['Region', 'Volume index, %', 'Mean index, %'],
    rows: entries.map(([name, { volumeIndex, meanIndex }]) => [
      name,
      formatRange(volumeIndex),
      formatRange(meanIndex),
    ]),
  };
}

async function createT1Sections(): Promise<Section[]> {
  const oasisNames = readdirSync(getRealScanPath('hemispheres')).flatMap(
    (file) => /^(oasis-\d+)\.nii/.exec(file)?.[1] ?? [],
  );
  const results: RegionResult[] = [];
  const diceByHead = new Map<string, number[]>();
  for (const name of [...IXI_NAMES, ...oasisNames]) {
    const directory = name.startsWith('IXI') ? 'heads/ixi' : 'hemispheres';
    const { result, labels } = await measureHead(
      await surveyRealScan(`${directory}/${name}.nii.gz`),
    );
    results.push(result);
    if (!LABELLED_HEADS.includes(name)) continue;
    const manual = await readImage(getRealScanPath(`hemispheres/${name}_labels.nii.gz`));
    diceByHead.set(name, computeStructureDice(labels!, manual, true));
  }
  const heldOut = [...diceByHead].filter(([name]) => isHeldOut(name)).map(([, scores]) => scores);
  const overlap: Section = {
    title: 'Regions against manual labels',
    method: 'Dice overlap in four stripped OASIS heads at 1 mm, as the mean of the two sides.',
    columns: ['Head', 'Held out', ...Object.keys(STRUCTURES), 'Mean'],
    rows: [
      ...[...diceByHead].map(([name, scores]) => [
        name,
        formatHeldOut(name),
        ...formatDiceCells(scores),
      ]),
      [
        '**Held-out mean**',
        'yes',
        ...formatDiceCells(
          heldOut[0].map((_, index) => mean(heldOut.map((scores) => scores[index]))),
        ),
      ],
    ],
  };
  return [overlap, createHealthySection(results)];
}

async function createMirrorSection(): Promise<Section> {
  const rows = [];
  for (const [name, voxelMm] of [
    ['hemispheres/oasis-1004.nii.gz', 1],
    ['heads/ixi/IXI067.nii.gz', 2],
    ['lesions/ct-58d2ebfa.nii.gz', 1.5],
  ] as const) {
    const { regions } = (
      await measureHead(await surveyVolume(createMirroredHead(await surveyRealScan(name), voxelMm)))
    ).result;
    const getMaxCell = (indices: (number | null)[]): string =>
      Math.max(...indices.map((index) => Math.abs(index ?? 0))).toFixed(2);
    rows.push([
      name.replace(/.*\/|\..*/g, ''),
      voxelMm,
      getMaxCell(regions.map((row) => row.volumeIndex)),
      getMaxCell(regions.map((row) => row.meanIndex)),
    ]);
  }
  return {
    title: 'Regions of a mirrored head',
    method:
      'One half of a held-out head is mirrored onto the other, so every index should be 0. The table gives the largest of all regions.',
    columns: ['Head', 'Voxel, mm', 'Volume index, %', 'Mean index, %'],
    rows,
  };
}

async function createContrastSection(): Promise<Section> {
  const head = await surveyRealScan('heads/ixi/IXI162.nii.gz');
  const brain = await readIxiBrainMask('IXI162');
  const t1Labels = (await measureHead(head)).labels!;
  const volumes = {
    T2: simulateT2(head, brain),
    FLAIR: simulateFlair(head, brain),
    PET: simulateFunctionalScan(head, brain, 'PET'),
    Perfusion: simulateFunctionalScan(head, brain, 'perfusion'),
  };
  const rows = [];
  for (const [name, volume] of Object.entries(volumes)) {
    const { result, labels } = await measureHead(await surveyVolume(volume));
    rows.push([
      name,
      result.contrast ?? '',
      ...formatDiceCells(computeStructureDice(labels!, t1Labels, false)),
    ]);
  }
  return {
    title: 'Regions in other contrasts',
    method:
      'Scans simulated from one held-out IXI head, each without a reference, against the regions of its T1. No real scan but T1 has manual labels.',
    columns: ['Simulated scan', 'Recognised as', ...Object.keys(STRUCTURES), 'Mean'],
    rows,
  };
}

async function createTerritorySection(): Promise<Section> {
  const formatTerritories = ({ result: { darkerTerritories = [] } }: RegionMeasurement): string =>
    darkerTerritories
      .map(
        ({ side, sideCertain, volumeMl, differenceHu }) =>
          `${side}${sideCertain ? '' : '?'}, ${volumeMl.toFixed(0)} mL, ${formatNumber(differenceHu)} HU`,
      )
      .join('; ') || 'none';
  const rows = [];
  for (const [name, side] of [
    ['lesions/ct-ab1ba874.nii.gz', 'right'],
    ['lesions/ct-2a42d0a0.nii.gz', 'left'],
    ['lesions/ct-58d2ebfa.nii.gz', 'left'],
    ['heads/ct-gantry-tilt', 'right'],
    ['Cranium', 'left'],
    ['Cranium', 'right'],
    ['ct/neck-311.nii.gz', 'left'],
  ] as const) {
    if (name === 'Cranium' && !isAvailable(['invesalius'], 'the territories in its CT')) continue;
    const head = await (name === 'Cranium'
      ? surveyVolume(readInvesaliusCt())
      : surveyRealScan(name));
    const mask = createTerritoryMask(head, side);
    rows.push([
      name.replace(/.*\/|\..*/g, ''),
      formatHeldOut(name),
      formatTerritories(await measureHead(head)),
      `${side}, ${(computeMaskVolumeMm3(mask) / 1000).toFixed(0)} mL`,
      formatTerritories(await measureChanged(head, addDensity(head, mask, -4))),
      formatTerritories(await measureChanged(head, addDensity(head, mask, 4))),
    ]);
  }
  return {
    title: 'Darker territories in CT',
    method:
      'Each CT is measured as it is, and with a territory of the middle cerebral artery made 4 HU darker, which should be reported, or 4 HU denser, which should not. ' +
      'The first three are patients with bleeds, and ct-58d2ebfa has an old infarct on the right. ct-gantry-tilt has a dark left temporal lobe, Cranium is the CT of invesalius-examples, and the neck CT shows part of the brain. A question mark means that the side is not certain.',
    columns: ['Scan', 'Held out', 'Unchanged', 'Territory', '4 HU darker', '4 HU denser'],
    rows,
  };
}

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'the regions')) return [];
  return [
    ...(await createT1Sections()),
    await createMirrorSection(),
    await createContrastSection(),
    await createTerritorySection(),
  ];
}
