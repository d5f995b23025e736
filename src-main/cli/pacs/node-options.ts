import { Option, type Command } from 'commander';
import type { ArchiveNode } from '@shared/archive/archive-node';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import type { Archive } from '../../io/network/archive';
import { createRangeParser, createIntegerParser, createListParser } from '../option-values';

export const NODE_HELP = 'AET@HOST:PORT, a DICOMweb address, or the name of a saved node';

export interface NodeFlags {
  readonly aet?: string;
  readonly tls?: boolean;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly tokenVariable?: string;
  readonly tokenFile?: string;
  readonly user?: string;
  readonly passwordVariable?: string;
  readonly proxy?: string;
  readonly timeout?: number;
  readonly movePort?: number;
  readonly moveHost?: string;
  readonly moveAllow?: string[];
}

export const addNodeOptions = (command: Command): Command =>
  command
    .option('--aet <title>', "Midplane's own AE title (default: MIDPLANE)")
    .option('--tls', 'use TLS to AET@HOST:PORT; --ca and --cert imply it')
    .option('--ca <pem>', "the authority that signed the archive's certificate")
    .option('--cert <pem>', "Midplane's own certificate, for an archive that asks for one")
    .option('--key <pem>', "that certificate's key")
    .option(
      '--token-variable <name>',
      "DICOMweb: the environment variable with this archive's token",
    )
    .option('--token-file <file>', 'DICOMweb: a file with the token, read for each request')
    .option('--user <name>', 'DICOMweb: the user name for Basic authentication')
    .option(
      '--password-variable <name>',
      "the variable with that user's password (default: MIDPLANE_PASSWORD)",
    )
    .option('--proxy <url>', 'DICOMweb: an HTTP proxy (default: HTTPS_PROXY or HTTP_PROXY)')
    .option(
      '--timeout <seconds>',
      'the idle timeout (default: 60)',
      createRangeParser(0.1, 86_400),
    );

export const addMoveOptions = (command: Command): Command =>
  command
    .option(
      '--move-port <port>',
      'retrieve with C-MOVE, to this port',
      createIntegerParser(1, 65535),
    )
    .option(
      '--move-host <address>',
      'where to open that port (default: the address that reaches the archive)',
    )
    .option(
      '--move-allow <callers>',
      "senders to accept besides the archive's host (repeatable)",
      createListParser(String),
    );

/** `--from` and `--to` are synonyms. Help shows the one that suits the command. */
export const addNodeSelectionOptions = (command: Command, visibleFlag: 'from' | 'to'): Command =>
  addNodeOptions(
    command
      .option(`--${visibleFlag} <node>`, NODE_HELP)
      .addOption(
        new Option(`--${visibleFlag === 'to' ? 'from' : 'to'} <node>`)
          .conflicts(visibleFlag)
          .hideHelp(),
      ),
  );

export const splitCallerLists = (lists: readonly string[]): string[] =>
  lists.flatMap((list) => list.split(',').map((caller) => caller.trim()));

/** Flags override the node's saved options. */
export function applyNodeFlags(node: ArchiveNode, flags: NodeFlags): ArchiveNode {
  const { ca: caFile = node.tls?.caFile, cert: certFile = node.tls?.certFile } = flags;
  const { key: keyFile = flags.cert ? undefined : node.tls?.keyFile } = flags;
  const { movePort: port = node.move?.port, moveHost: host = node.move?.host } = flags;
  const allow = flags.moveAllow ? splitCallerLists(flags.moveAllow) : node.move?.allow;
  if ((host || allow) && !port)
    throw new UsageError(createDiagnostic('archive.move-host-without-port'));
  const usesTls = flags.tls || node.tls || caFile || certFile || keyFile;
  // A flag for one kind of credential replaces the saved kind.
  const hasCredentialFlag = flags.user ?? flags.tokenFile ?? flags.tokenVariable;
  const { user, tokenFile, tokenVariable } = hasCredentialFlag === undefined ? node : flags;
  return {
    ...node,
    ownAet: flags.aet ?? node.ownAet,
    tls: usesTls ? { caFile, certFile, keyFile } : undefined,
    move: port ? { port, host, allow } : undefined,
    tokenVariable,
    tokenFile,
    user,
    passwordVariable: flags.passwordVariable ?? (user && node.passwordVariable),
    proxy: flags.proxy ?? node.proxy,
    timeoutSeconds: flags.timeout ?? node.timeoutSeconds,
  };
}

export interface ArchiveFlags extends NodeFlags {
  readonly from?: string;
  readonly to?: string;
  readonly json?: boolean;
}

export async function openArchiveFromFlags(flags: ArchiveFlags): Promise<Archive> {
  const nodeName = flags.from ?? flags.to;
  if (!nodeName)
    throw new UsageError(createDiagnostic('archive.node-not-specified', { option: 'from' }));
  const { openArchive } = await import('../../workflows/pacs/open-archive');
  return openArchive(applyNodeFlags(openArchive(nodeName).node, flags));
}
