import type { Command } from 'commander';
import type { FoundSeries, FoundStudy } from '@shared/archive/archive';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { createIntegerParser } from '../option-values';
import { createJsonOption } from '../scan-options';
import { printResult, warn } from '../terminal';
import { formatColumns } from './columns';
import { addNodeSelectionOptions, openArchiveFromFlags, type ArchiveFlags } from './node-options';

interface Flags extends ArchiveFlags {
  readonly name?: string;
  readonly id?: string;
  readonly accession?: string;
  readonly date?: string;
  readonly modality?: string;
  readonly study?: string;
  readonly limit?: number;
}

const formatStudies = (studies: readonly FoundStudy[]): string =>
  formatColumns(
    ['Date', 'Patient', 'ID', 'Accession', 'Modality', 'Images', 'Description', 'Study UID'],
    studies.map((study) => [
      study.date,
      study.patientName,
      study.patientId,
      study.accession,
      study.modalities.join(','),
      study.instanceCount,
      study.description,
      study.studyUid,
    ]),
  );

const formatSeries = (series: readonly FoundSeries[]): string =>
  formatColumns(
    ['Series', 'Modality', 'Images', 'Description', 'Series UID'],
    series.map(({ number, modality, instanceCount, description, seriesUid }) => [
      number,
      modality,
      instanceCount,
      description,
      seriesUid,
    ]),
  );

async function runFind(flags: Flags): Promise<void> {
  const archive = await openArchiveFromFlags(flags);
  const { name: patientName, id: patientId, study: studyUid } = flags;
  const { accession, date, modality, limit } = flags;
  const query = { patientName, patientId, accession, date, modality, studyUid, limit };
  const result = await archive.find(query);
  const isEmpty = result.studies.length === 0;
  const series = studyUid && !isEmpty ? await archive.seriesOf(studyUid) : undefined;
  const text = formatStudies(result.studies) + (series ? `\n\n${formatSeries(series)}` : '');
  printResult({ ...result, series }, isEmpty ? 'No study matches.' : text, flags);
  for (const warning of result.warnings) warn(warning);
  if (result.more) warn(createDiagnostic('archive.search-limit-reached'));
}

export function addFindCommand(pacs: Command): void {
  const command = pacs
    .command('find')
    .description('search for studies; * and ? are wildcards')
    .option('--name <name>', "the start of the patient's name, as in Doe^Jane")
    .option('--id <id>', "the patient's ID")
    .option('--accession <number>', 'the accession number')
    .option('--date <date>', '2024-03-01, or a range such as 2024-03-01..2024-03-31')
    .option('--modality <modality>', 'such as CT or MR')
    .option('--study <uid>', 'one study, with its series')
    .option(
      '--limit <count>',
      'the maximum number of studies (default: 200)',
      createIntegerParser(1, 1e6),
    );
  addNodeSelectionOptions(command, 'from').addOption(createJsonOption()).action(runFind);
}
