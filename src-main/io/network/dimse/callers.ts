import { lookup } from 'node:dns/promises';
import { BlockList, isIP } from 'node:net';
import { isValidAeTitle } from '@shared/archive/archive-node';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import { toConnectionError } from '../connection';

export interface Caller {
  readonly aet: string;
  readonly address: string;
}

const getAddressFamily = (address: string): 'ipv4' | 'ipv6' =>
  isIP(address) === 6 ? 'ipv6' : 'ipv4';

const createAllowEntryError = (entry: string): UsageError =>
  new UsageError(createDiagnostic('receiver.allow-entry-invalid', { entry }));

async function resolveAddresses(hostOrSubnet: string, entry: string): Promise<BlockList> {
  const list = new BlockList();
  const [, host, prefixLength] = hostOrSubnet.match(/^([\w.:-]+)(?:\/(\d+))?$/) ?? [];
  if (!host) throw createAllowEntryError(entry);
  if (isIP(host)) {
    const maxPrefixLength = isIP(host) === 6 ? 128 : 32;
    if (Number(prefixLength) > maxPrefixLength) throw createAllowEntryError(entry);
    list.addSubnet(host, Number(prefixLength ?? maxPrefixLength), getAddressFamily(host));
    return list;
  }
  if (prefixLength || /^[\d.]+$|:/.test(host)) throw createAllowEntryError(entry);
  const resolved = await lookup(host, { all: true }).catch((error: unknown) => {
    throw toConnectionError(host, error);
  });
  for (const { address } of resolved) list.addAddress(address, getAddressFamily(address));
  return list;
}

async function createCallerRule(entry: string): Promise<(caller: Caller) => boolean> {
  const separatorIndex = entry.lastIndexOf('@');
  const isAddress =
    separatorIndex < 0 && (isIP(entry.split('/')[0]) > 0 || /^\d+\.[\d./]+$/.test(entry));
  const title = isAddress ? '*' : entry.slice(0, separatorIndex < 0 ? undefined : separatorIndex);
  if (!isValidAeTitle(title)) throw createAllowEntryError(entry);
  // A port is accepted and ignored, because a caller connects from an ephemeral port.
  const hostOrSubnet = entry
    .slice(separatorIndex + 1)
    .replace(/^\[(.*)\](?::\d+)?$|^([^:]+):\d+$/, '$1$2');
  const addresses =
    isAddress || separatorIndex >= 0 ? await resolveAddresses(hostOrSubnet, entry) : undefined;
  return ({ aet, address }) =>
    (title === '*' || title === aet) &&
    (addresses?.check(address, getAddressFamily(address)) ?? true);
}

/** Host names are resolved once, here. An empty list allows every caller. */
export async function createCallerFilter(
  allow: readonly string[],
): Promise<(caller: Caller) => boolean> {
  const rules = await Promise.all(allow.map((entry) => createCallerRule(entry.trim())));
  return (caller) => rules.length === 0 || rules.some((rule) => rule(caller));
}
