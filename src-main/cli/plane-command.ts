// What detect, reorient and study have in common. detect is reorient without an output scan.
import type { Command } from 'commander';
import { formatShift } from '@shared/results/midline-result';
import type { Report } from '@shared/results/report';
import { formatSubjectSize, getDecimalsForScale } from '@shared/results/subject-size';
import type { ArtifactOptions, ReorientOptions } from '@shared/schemas/study-options';
import { createCommissureRows } from './commissure-rows';
import { convertFlagsToOptions } from './plane-options';
import {
  createLabelledRows,
  createOutputRows,
  createQualityRows,
  formatSigned,
  type LabelledRow,
} from './rows';
import {
  createForceOption,
  createFslOption,
  createItkOption,
  createJsonOption,
  createMrtrixOption,
  createSeriesOption,
} from './scan-options';
import { printCommandResult, showProgress } from './terminal';

const FIT_TARGET_LABELS = {
  fissure: 'the fissure between the hemispheres',
  symmetry: 'mirror symmetry',
};

export const addResultOptions = (command: Command, seriesOption = createSeriesOption()): Command =>
  command
    .option('--commissures <file>', 'take AC and PC from 3D Slicer markups (.mrk.json, .fcsv)')
    .option('--report <file>', 'save the result as JSON, for --plane and for your records')
    .option('--picture <file.png>', 'draw the slices before and after')
    .addOption(createItkOption())
    .addOption(createFslOption())
    .addOption(createMrtrixOption())
    .addOption(seriesOption)
    .addOption(createForceOption())
    .addOption(createJsonOption());

const createShiftRows = ({ midlineShift: shift }: Report): LabelledRow[] =>
  createLabelledRows('Midline shift', [
    shift && formatShift(shift),
    shift?.quality.verdict === 'review'
      ? 'This measurement is in doubt; midplane midline says why.'
      : undefined,
  ]);

export function createPlaneRows(report: Report): LabelledRow[] {
  const { angles, uncertainty, quality, subject } = report;
  if (quality.verdict === 'failed') return createQualityRows(quality);
  const decimals = getDecimalsForScale(subject?.scale ?? 1, 2);
  return [
    ['Subject', subject && subject.scale !== 1 && formatSubjectSize(subject)],
    ['Yaw', `${formatSigned(angles.yaw)}°`],
    ['Roll', `${formatSigned(angles.roll)}°`],
    ['Pitch', report.pitchDeg ? `${formatSigned(report.pitchDeg)}° applied` : undefined],
    ...createCommissureRows(report.commissures),
    ['Origin', report.origin && 'at the anterior commissure'],
    ['Offset', `${formatSigned(report.offsetMm, decimals)} mm`],
    [
      'Uncertainty',
      uncertainty &&
        `${uncertainty.angleDeg.toFixed(2)}°, ${uncertainty.offsetMm.toFixed(decimals)} mm`,
    ],
    ['Mask', report.mask && `${report.mask.invert ? 'all but ' : ''}${report.mask.file}`],
    ['Fitted to', report.fittedTo && FIT_TARGET_LABELS[report.fittedTo]],
    ...createShiftRows(report),
    ...createQualityRows(quality),
  ];
}

/** A failed result has no transform to save. */
export const listWrittenArtifacts = (
  { transform }: Report,
  { report, picture, itk, fsl, mrtrix }: ArtifactOptions,
): (string | undefined)[] => [report, picture, ...(transform ? [itk, fsl, mrtrix] : [])];

export async function runPlaneCommand(
  input: string,
  flags: { readonly output?: string; readonly json?: boolean },
): Promise<void> {
  const options = convertFlagsToOptions(flags) as ReorientOptions;
  const { reorient } = await import('../workflows/study/reorient');
  const report = await reorient(input, flags.output, options, showProgress);
  const outputRows = createOutputRows(report.output, ...listWrittenArtifacts(report, options));
  printCommandResult(input, report, [...createPlaneRows(report), ...outputRows], flags);
}
