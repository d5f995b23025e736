import type { Command } from 'commander';
import { DEFAULT_PASSWORD_VARIABLE, type SavedNode } from '@shared/archive/archive-node';
import { createJsonOption } from '../scan-options';
import { printResult } from '../terminal';
import { formatColumns } from './columns';
import { addMoveOptions, addNodeOptions, applyNodeFlags, type ArchiveFlags } from './node-options';

const formatNodeDetails = ({
  ownAet,
  tls,
  move,
  tokenVariable,
  tokenFile,
  user,
  passwordVariable = DEFAULT_PASSWORD_VARIABLE,
  proxy,
  timeoutSeconds,
}: SavedNode): string =>
  [
    ownAet && `as ${ownAet}`,
    tls && 'TLS',
    move && `C-MOVE to ${move.host ? `${move.host}:` : 'port '}${move.port}`,
    move?.allow && `also from ${move.allow.join(' ')}`,
    (tokenFile ?? tokenVariable) && `token in ${tokenFile ?? tokenVariable}`,
    user && `user ${user} with the password in ${passwordVariable}`,
    proxy && `proxy ${proxy}`,
    timeoutSeconds && `timeout ${timeoutSeconds} s`,
  ]
    .filter(Boolean)
    .join(', ');

function printNodes(nodes: readonly SavedNode[], flags: ArchiveFlags): void {
  const rows = nodes.map((node) => [node.name, node.address, formatNodeDetails(node)]);
  const emptyText = 'No node is saved. Save one with `midplane pacs add NAME ADDRESS`.';
  printResult(
    { nodes },
    rows.length > 0 ? formatColumns(['Name', 'Address', ''], rows) : emptyText,
    flags,
  );
}

async function runAdd(name: string, address: string, flags: ArchiveFlags): Promise<void> {
  const { saveNode } = await import('../../io/store/nodes');
  printNodes(await saveNode({ ...applyNodeFlags({ address }, flags), name }), flags);
}

async function runList(flags: ArchiveFlags): Promise<void> {
  const { readSavedNodes: readNodes } = await import('../../io/store/nodes');
  printNodes(readNodes(), flags);
}

async function runRemove(name: string, flags: ArchiveFlags): Promise<void> {
  const { removeNode } = await import('../../io/store/nodes');
  printNodes(await removeNode(name), flags);
}

export function addNodeCommands(pacs: Command): void {
  const addCommand = pacs
    .command('add')
    .description('save a node and its options under a name, or change one')
    .argument('<name>', 'the name to save it under')
    .argument('<address>', 'AET@HOST:PORT, or a DICOMweb address');
  addMoveOptions(addNodeOptions(addCommand)).addOption(createJsonOption()).action(runAdd);
  pacs
    .command('list')
    .description('list the saved nodes')
    .addOption(createJsonOption())
    .action(runList);
  pacs
    .command('remove')
    .description('remove a saved node')
    .argument('<name>', 'as `pacs list` shows it')
    .addOption(createJsonOption())
    .action(runRemove);
}
