import type { Command } from 'commander';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import type { Orientation } from '@shared/scans/series';
import type { AlignmentOptions } from '@shared/schemas/study-options';
import { createRangeParser, createListParser, createIntegerParser } from '../option-values';
import {
  NODE_HELP,
  addNodeOptions,
  openArchiveFromFlags,
  splitCallerLists,
  type NodeFlags,
} from '../pacs/node-options';
import { addPlaneOptions, getSearchOptions, parseViewList } from '../plane-options';
import { print, warn } from '../terminal';

interface Flags extends NodeFlags, Pick<AlignmentOptions, 'pitch' | 'origin'> {
  readonly output: string;
  readonly host?: string;
  readonly port?: number;
  readonly allow?: string[];
  readonly settle?: number;
  readonly forward?: string;
  readonly keepDays?: number;
  readonly views?: Orientation[];
  readonly thickness?: number;
  readonly register?: boolean;
  readonly findings?: boolean;
  readonly maxAssociations?: number;
  readonly maxObject?: number;
  readonly listenCert?: string;
  readonly listenKey?: string;
  readonly listenCa?: string;
  readonly threads?: number;
}

const EXAMPLES = `
Studies that need review are held. Review them with: midplane open DIRECTORY

Examples:
  midplane listen -o inbox --forward ARCHIVE@pacs.example.org:104
  midplane listen -o inbox --host 0.0.0.0 --allow CT1@10.0.0.21 --forward main`;

async function runListen(flags: Flags): Promise<void> {
  const { host, port, aet, keepDays, views, threads, pitch, register, forward: to } = flags;
  const { listenCert: certFile, listenKey: keyFile, listenCa: caFile } = flags;
  if (flags.origin === 'ac') warn(createDiagnostic('export.dicom-keeps-origin'));
  if (to === '')
    throw new UsageError(createDiagnostic('archive.node-not-specified', { option: 'forward' }));
  const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const { formatLogLine } = await import('../../workflows/listener/log');
  const { applyPrivateUmask } = await import('../../io/output/permissions');
  const { startListener } = await import('../../workflows/listener/listen');
  applyPrivateUmask(flags.output);
  const listener = await startListener(flags.output, {
    host,
    port,
    aet,
    keepDays,
    views,
    threads,
    pitch,
    register,
    findings: flags.findings,
    thicknessMm: flags.thickness,
    log: (event, studyKey) =>
      print(`${new Date().toISOString()} ${formatLogLine(event, studyKey)}\n`),
    allow: flags.allow && splitCallerLists(flags.allow),
    tls: (certFile ?? keyFile ?? caFile) ? { certFile, keyFile, caFile } : undefined,
    maxAssociations: flags.maxAssociations,
    maxObjectBytes: flags.maxObject && flags.maxObject * 2 ** 20,
    settleSeconds: flags.settle,
    forward: to === undefined ? undefined : await openArchiveFromFlags({ ...flags, to }),
    planeOptions: getSearchOptions(flags),
  });
  await stopped;
  await listener.close();
}

export const order = 58;

export function register(program: Command): void {
  const command = program
    .command('listen')
    .description('receive studies, straighten the heads and forward the results')
    .requiredOption('-o, --output <directory>', 'the queue, which opens as a worklist')
    .option('--host <address>', 'where to listen (default: 127.0.0.1)')
    .option('--port <port>', 'the port (default: 11112)', createIntegerParser(0, 65535))
    .option(
      '--allow <callers>',
      'titles, addresses, ranges or TITLE@HOST (repeatable)',
      createListParser(String),
    )
    .option(
      '--settle <seconds>',
      'the time without images that ends a study (default: 60)',
      createRangeParser(0, 86_400),
    )
    .option('--forward <node>', `where results go: ${NODE_HELP}`)
    .option(
      '--keep-days <days>',
      'how long finished studies stay (default: 7)',
      createRangeParser(0, 36_500),
    )
    .option(
      '--views <views>',
      'the series to make (default: axial,coronal,sagittal)',
      parseViewList,
    )
    .option('--thickness <mm>', 'their slice thickness', createRangeParser(0.1, 20))
    .option('--findings', 'also send key images, a segmentation and a measurement report')
    .option('--register', "correct the patient's movement between the series")
    .option(
      '--max-associations <count>',
      'concurrent associations (default: 16)',
      createIntegerParser(1, 1000),
    )
    .option(
      '--max-object <MB>',
      'refuse larger objects (default: 4096)',
      createRangeParser(0.001, 4096),
    )
    .option('--listen-cert <pem>', 'receive over TLS, with this certificate')
    .option('--listen-key <pem>', "that certificate's key")
    .option('--listen-ca <pem>', 'admit only senders with a certificate from this authority')
    .addHelpText('after', EXAMPLES)
    .action(() => runListen(command.optsWithGlobals<Flags>()));
  addPlaneOptions(addNodeOptions(command));
}
