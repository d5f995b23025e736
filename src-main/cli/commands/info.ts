import type { Command } from 'commander';
import { formatInputInfo } from '../info-text';
import { withFile } from '@shared/diagnostics/diagnostic';
import { createRunInfo } from '../../io/shipped/run-info';
import { SCAN_ARGUMENT, createJsonOption, createSeriesOption } from '../scan-options';
import { printResult, showProgress, warn } from '../terminal';

async function runInfo(input: string, options: { series?: string; json?: boolean }): Promise<void> {
  const { describeInput } = await import('../../workflows/discovery/info');
  const info = await describeInput(input, { series: options.series, progress: showProgress });
  printResult({ ...info, ...createRunInfo(options) }, formatInputInfo(info), options);
  for (const warning of info.warnings) warn(withFile(warning, input));
}

export const order = 15;

export function register(program: Command): void {
  program
    .command('info')
    .description("show a scan's geometry, or list the series in a DICOM directory")
    .argument('<input>', SCAN_ARGUMENT)
    .addOption(createSeriesOption())
    .addOption(createJsonOption())
    .action(runInfo);
}
