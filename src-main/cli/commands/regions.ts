import type { Command } from 'commander';
import { isOutsideRange, type HealthyRange, type RegionRow } from '@shared/results/region-result';
import type { RegionOptions } from '@shared/schemas/region-options';
import type { RegionReport } from '../../workflows/regions/regions';
import {
  createLabelledRows,
  createOutputRows,
  createQualityRows,
  formatFixed,
  formatSigned,
  type LabelledRow,
} from '../rows';
import {
  SCAN_ARGUMENT,
  createForceOption,
  createJsonOption,
  createSeriesOption,
} from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';

type Flags = RegionOptions & { readonly json?: boolean };

const EXAMPLES = `
Examples:
  midplane regions t1.nii.gz -o labels.nii.gz --table regions.csv
  midplane regions flair.nii.gz --lesion tumour.nii.gz
  midplane regions pet.nii.gz --reference t1.nii.gz
  midplane regions t1.nii.gz --labels aparc+aseg.mgz`;

const COLUMN_WIDTH = 9;
const joinColumns = (cells: readonly string[]): string =>
  cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join(' ');
const formatMean = (mean: number | null): string =>
  mean === null ? '-' : String(Number(mean.toPrecision(4)));
const formatIndex = (index: number | null, range?: HealthyRange): string =>
  index === null ? '- ' : `${formatSigned(index, 1)}${isOutsideRange(index, range) ? '*' : ' '}`;

function createRegionRow({ name, left, right, truncated, ...row }: RegionRow): LabelledRow {
  const cells = [
    formatFixed(left.volumeMl, 1),
    formatFixed(right.volumeMl, 1),
    formatIndex(row.volumeIndex, row.healthyVolumeIndex),
    formatMean(left.mean),
    formatMean(right.mean),
    formatIndex(row.meanIndex, row.healthyMeanIndex),
    ...[left, right].flatMap(({ lesionMl }) =>
      lesionMl === null ? [] : [formatFixed(lesionMl, 1)],
    ),
  ];
  return [name, `${joinColumns(cells)}${truncated ? ' (truncated)' : ''}`.trimEnd()];
}

function createReportRows({
  regions,
  lesion,
  darkerTerritories,
  reference,
  quality,
  files,
}: RegionReport): LabelledRow[] {
  if (regions.length === 0) return createQualityRows(quality);
  const headings = [
    'Left mL',
    'Right mL',
    'Index ',
    'L mean',
    'R mean',
    'Index ',
    ...(lesion ? ['L lesion', 'R lesion'] : []),
  ];
  const headCount = regions[0].healthyVolumeIndex?.headCount;
  const territoryTexts = darkerTerritories?.map(
    ({ side, regions: names, volumeMl, differenceHu, sideCertain }) =>
      `${side} ${names.join(', ')}: ${formatFixed(-differenceHu, 1)} HU darker than the other side over ${formatFixed(volumeMl, 0)} mL${sideCertain ? '' : ' (or the other side is denser)'}`,
  );
  return [
    ['Region', joinColumns(headings).trimEnd()],
    ...regions.map(createRegionRow),
    ...createLabelledRows('Index', [
      '200 × (left − right) / (left + right). These are measurements, not diagnoses.',
      headCount
        ? `* Outside the range of only ${headCount} healthy T1 heads, as some indices are by chance.`
        : undefined,
    ]),
    [
      'Lesion',
      lesion &&
        `${formatFixed(lesion.volumeMl, 1)} mL, of which ${formatFixed(lesion.outsideRegionsMl, 1)} mL lie in no region above`,
    ],
    ...createLabelledRows(
      'Darker territory',
      territoryTexts?.length === 0 ? ['none found'] : (territoryTexts ?? []),
    ),
    ['Found in', reference],
    ...createQualityRows(quality),
    ...createOutputRows(...files),
  ];
}

async function runRegions(input: string, { json, ...options }: Flags): Promise<void> {
  const { measureRegionsFile } = await import('../../workflows/regions/regions');
  const report = await measureRegionsFile(input, options, showProgress);
  printCommandResult(input, report, createReportRows(report), { json });
}

export const order = 82;

export function register(program: Command): void {
  program
    .command('regions')
    .description('measure each brain region on the left and the right')
    .argument('<input>', SCAN_ARGUMENT)
    .option('-o, --output <labels>', "write the label map, on the input's grid")
    .option('--table <file.csv>', 'write the table')
    .option('--picture <file.png>', 'draw the labels over the scan')
    .option(
      '--labels <file>',
      "use this segmentation, with FreeSurfer's numbers, instead of the template",
    )
    .option('--lesion <mask>', "add the lesion's volume in each region")
    .option(
      '--reference <scan>',
      "find the regions in this file, or this series of the study (default: a DICOM study's best)",
    )
    .option('--no-reference', 'find the regions in the input itself')
    .option('--plane <file>', 'use the plane in a report or a review')
    .addOption(createSeriesOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action(runRegions);
}
