import path from 'node:path';
import { hasAddressSyntax, type ArchiveNode, type SavedNode } from '@shared/archive/archive-node';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  NODES_FILE_VERSION,
  archiveNodeSchema,
  parseNode,
  savedNodeSchema,
} from '@shared/schemas/archive-node';
import { InputError, UsageError } from '@shared/errors';
import { storedNodesFileSchema } from '../migrations/nodes';
import { restrictAccess } from '../output/permissions';
import { getDataPath } from './data-directory';
import { updateStoredFile, readStoredFile } from './versioned-file';

const getNodesFile = (): string => getDataPath('nodes.json');

export const hasNodeName = (node: SavedNode, name: string): boolean =>
  node.name.toLowerCase() === name.trim().toLowerCase();

export function readSavedNodes(): SavedNode[] {
  const { state, content } = readStoredFile(getNodesFile(), storedNodesFileSchema);
  // Earlier releases wrote this file with the default mode.
  if (state !== 'absent') restrictAccess(getNodesFile());
  if (state !== 'unreadable') return content?.nodes ?? [];
  throw new InputError(createDiagnostic('archive.nodes-file-unreadable', { file: getNodesFile() }));
}

export function getSavedNode(name: string): SavedNode {
  const nodes = readSavedNodes();
  const node = nodes.find((saved) => hasNodeName(saved, name));
  if (node) return node;
  const savedNames = nodes.map((saved) => saved.name);
  throw new UsageError(createDiagnostic('archive.node-not-saved', { name, savedNames }));
}

/** Accepts an address, a saved name or a node object. */
export function resolveNode(node: string | ArchiveNode): ArchiveNode {
  if (typeof node !== 'string') return parseNode(archiveNodeSchema, node);
  return hasAddressSyntax(node)
    ? parseNode(archiveNodeSchema, { address: node })
    : getSavedNode(node);
}

async function updateSavedNodes(change: (nodes: SavedNode[]) => SavedNode[]): Promise<SavedNode[]> {
  const { nodes } = await updateStoredFile(getNodesFile(), storedNodesFileSchema, (old) => ({
    version: NODES_FILE_VERSION,
    nodes: change(old?.nodes ?? []),
  }));
  restrictAccess(getNodesFile());
  return nodes;
}

/** Saves a node replacing any of that name, and returns all nodes. */
export async function saveNode(newNode: SavedNode): Promise<SavedNode[]> {
  const node = parseNode(savedNodeSchema, newNode);
  // A saved node must work from any working directory.
  for (const key of ['caFile', 'certFile', 'keyFile'] as const) {
    if (node.tls?.[key]) node.tls[key] = path.resolve(node.tls[key]);
  }
  if (node.tokenFile) node.tokenFile = path.resolve(node.tokenFile);
  return updateSavedNodes((nodes) =>
    nodes.some((old) => hasNodeName(old, node.name))
      ? nodes.map((old) => (hasNodeName(old, node.name) ? node : old))
      : [...nodes, node],
  );
}

export async function removeNode(name: string): Promise<SavedNode[]> {
  getSavedNode(name);
  return updateSavedNodes((nodes) => nodes.filter((node) => !hasNodeName(node, name)));
}
