import { createDiagnostic, type Diagnostic } from '../diagnostics/diagnostic';
import { UsageError } from '../errors';
import type { ArchiveNode } from '../schemas/archive-node';

export type { ArchiveNode, SavedNode, TlsFiles } from '../schemas/archive-node';

export const DEFAULT_AE_TITLE = 'MIDPLANE';
export const DEFAULT_TOKEN_VARIABLE = 'MIDPLANE_TOKEN';

export const DEFAULT_PASSWORD_VARIABLE = 'MIDPLANE_PASSWORD';

export type NodeAddress =
  | { readonly kind: 'dimse'; readonly aet: string; readonly host: string; readonly port: number }
  | { readonly kind: 'web'; readonly url: string };

/** An application entity title: up to 16 ASCII characters, without a backslash (PS3.5 6.2). */
export const isValidAeTitle = (text: string): boolean =>
  /^[ -[\]-~]{1,16}$/.test(text) && text === text.trim();

function parseWebAddress(text: string): NodeAddress | Diagnostic {
  const url = URL.parse(text);
  if (!url) return createDiagnostic('archive.address-invalid');
  if (url.username || url.password || url.search || url.hash) {
    return createDiagnostic('archive.address-has-credentials');
  }
  return { kind: 'web', url: url.origin + url.pathname.replace(/\/+$/, '') };
}

/** Returns a diagnostic for an invalid address. */
export function tryParseNodeAddress(text: string): NodeAddress | Diagnostic {
  if (/^https?:\/\//i.test(text)) return parseWebAddress(text);
  const [, aet, host, digits] = text.match(/^(.*)@(\[[\da-f:.]+\]|[\w.-]+):(\d+)$/is) ?? [];
  if (!host) return createDiagnostic('archive.address-invalid');
  if (!isValidAeTitle(aet)) return createDiagnostic('archive.ae-title-invalid');
  const port = Number(digits);
  if (port < 1 || port > 65535) return createDiagnostic('archive.port-invalid', { port });
  return { kind: 'dimse', aet, host: host.replace(/[[\]]/g, ''), port };
}

export function parseNodeAddress(text: string): NodeAddress {
  const address = tryParseNodeAddress(text);
  if ('code' in address) throw new UsageError(address);
  return address;
}

/** Whether `text` is meant as an address, valid or not. A saved name has none of these characters. */
export const hasAddressSyntax = (text: string): boolean => /[@:/]/.test(text);

export const getNodeLabel = (node: ArchiveNode): string => node.name ?? node.address;
