import type { ArchiveNode } from '@shared/archive/archive-node';
import { createArchive, type Archive } from '../../io/network/archive';
import { resolveNode } from '../../io/store/nodes';

/** Accepts `AET@HOST:PORT`, a DICOMweb URL or a saved name. Connects only when a method is called. */
export const openArchive = (node: string | ArchiveNode): Archive =>
  createArchive(resolveNode(node));
