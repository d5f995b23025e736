// Converts between a saved node and the fields of its form.
import type { SavedNode } from '@shared/archive/archive-node';
import { parseNode, savedNodeSchema } from '@shared/schemas/archive-node';

type TextFieldName =
  | 'name'
  | 'address'
  | 'timeout'
  | 'ownAet'
  | 'movePort'
  | 'moveHost'
  | 'moveAllow'
  | 'tokenVariable'
  | 'tokenFile'
  | 'user'
  | 'passwordVariable'
  | 'proxy'
  | 'caFile'
  | 'certFile'
  | 'keyFile';
export type NodeFields = Record<TextFieldName, string> & { tls: boolean };

export const toNodeFields = (node?: SavedNode): NodeFields => ({
  name: node?.name ?? '',
  address: node?.address ?? '',
  ownAet: node?.ownAet ?? '',
  tokenVariable: node?.tokenVariable ?? '',
  tokenFile: node?.tokenFile ?? '',
  user: node?.user ?? '',
  passwordVariable: node?.passwordVariable ?? '',
  proxy: node?.proxy ?? '',
  timeout: String(node?.timeoutSeconds ?? ''),
  movePort: String(node?.move?.port ?? ''),
  moveHost: node?.move?.host ?? '',
  moveAllow: node?.move?.allow?.join(', ') ?? '',
  tls: node?.tls !== undefined,
  caFile: node?.tls?.caFile ?? '',
  certFile: node?.tls?.certFile ?? '',
  keyFile: node?.tls?.keyFile ?? '',
});

export const hasWebAddress = ({ address }: NodeFields): boolean => /^\s*https?:/i.test(address);

/** Throws a `UsageError` for the first invalid field. */
export function parseNodeFields(fields: NodeFields): SavedNode {
  const getText = (name: TextFieldName): string | undefined => fields[name].trim() || undefined;
  const getNumber = (name: TextFieldName): number | undefined =>
    getText(name) ? Number(getText(name)) : undefined;
  const isWeb = hasWebAddress(fields);
  const port = getNumber('movePort');
  return parseNode(savedNodeSchema, {
    name: fields.name,
    address: fields.address.trim(),
    ownAet: isWeb ? undefined : getText('ownAet'),
    ...(isWeb && {
      tokenVariable: getText('tokenVariable'),
      tokenFile: getText('tokenFile'),
      user: getText('user'),
      passwordVariable: getText('passwordVariable'),
      proxy: getText('proxy'),
    }),
    timeoutSeconds: getNumber('timeout'),
    move:
      isWeb || port === undefined
        ? undefined
        : { port, host: getText('moveHost'), allow: getText('moveAllow')?.split(/\s*,\s*/) },
    tls: fields.tls
      ? { caFile: getText('caFile'), certFile: getText('certFile'), keyFile: getText('keyFile') }
      : undefined,
  });
}
