import { z } from 'zod';
import { isValidAeTitle, tryParseNodeAddress } from '../archive/archive-node';
import { createDiagnostic, type Diagnostic } from '../diagnostics/diagnostic';
import { formatDiagnostic } from '../diagnostics/format';
import { UsageError } from '../errors';

/** A custom issue that carries its diagnostic, for `parseNode`. */
const toIssue = (diagnostic: Diagnostic): { message: string; params: object } => ({
  message: formatDiagnostic(diagnostic),
  params: { diagnostic },
});

const pemFile = z.string().min(1).optional();

/** PEM files. Without `caFile`, the authorities of Node and of the system are trusted. */
export const tlsFilesSchema = z.object({ caFile: pemFile, certFile: pemFile, keyFile: pemFile });

/** A scheme, a host and a port. A password must not be stored. */
const isProxyUrl = (text: string): boolean =>
  /^https?:\/\/[^/@?#\s]+\/?$/i.test(text) && URL.canParse(text);

const nodeFields = z.object({
  name: z.string().optional(),
  /** `AET@HOST:PORT`, or the base URL of a DICOMweb service. */
  address: z.string().superRefine((text, context) => {
    const address = tryParseNodeAddress(text);
    if ('code' in address) context.addIssue({ code: 'custom', ...toIssue(address) });
  }),
  /** Midplane's calling AE title. */
  ownAet: z
    .string()
    .refine(isValidAeTitle, toIssue(createDiagnostic('archive.ae-title-invalid')))
    .optional(),
  /** Enables TLS for DIMSE, even when empty. For DICOMweb, https:// enables it. */
  tls: tlsFilesSchema.optional(),
  /** Retrieves with C-MOVE to this local port, instead of with C-GET. */
  move: z
    .object({
      port: z.number().int().min(1).max(65535),
      /** The default is the local address of the connection to the archive. */
      host: z.string().min(1).optional(),
      /** Senders that are accepted besides the archive's host, such as other nodes of its cluster. */
      allow: z.array(z.string().min(1)).optional(),
    })
    .optional(),
  /** The environment variable with the bearer token. The prefix excludes all other secrets. */
  tokenVariable: z
    .string()
    .refine(
      (name) => /^MIDPLANE_TOKEN\w*$/.test(name),
      toIssue(createDiagnostic('archive.token-variable-invalid')),
    )
    .optional(),
  /** A file with the bearer token, which is read for each request. */
  tokenFile: z.string().min(1).optional(),
  /** The user name for Basic authentication. A colon would end it (RFC 7617). */
  user: z
    .string()
    .refine(
      (name) => /^[^:\p{Cc}]+$/u.test(name),
      toIssue(createDiagnostic('archive.user-invalid')),
    )
    .optional(),
  /** The environment variable with the password of `user`. */
  passwordVariable: z
    .string()
    .refine(
      (name) => /^MIDPLANE_PASSWORD\w*$/.test(name),
      toIssue(createDiagnostic('archive.password-variable-invalid')),
    )
    .optional(),
  /** The URL of an HTTP proxy, which overrides the environment's. */
  proxy: z
    .string()
    .refine(isProxyUrl, toIssue(createDiagnostic('archive.proxy-invalid')))
    .optional(),
  /** The idle timeout of a connection. */
  timeoutSeconds: z.number().positive().max(86_400).optional(),
});

function checkProtocolOptions(node: ArchiveNode, context: z.RefinementCtx): void {
  const { address, tls, move, user, passwordVariable, tokenFile, tokenVariable } = node;
  const isWeb = /^https?:/i.test(address);
  const webOption = (['user', 'tokenFile', 'proxy'] as const).find((name) => node[name]);
  const diagnostics = [
    tls && /^http:/i.test(address) && createDiagnostic('archive.tls-requires-https'),
    move && isWeb && createDiagnostic('archive.move-requires-dimse'),
    webOption &&
      !isWeb &&
      createDiagnostic('archive.option-requires-dicomweb', { option: webOption }),
    passwordVariable && !user && createDiagnostic('archive.password-without-user'),
    [user, tokenFile, tokenVariable].filter(Boolean).length > 1 &&
      createDiagnostic('archive.credentials-conflict'),
  ];
  for (const diagnostic of diagnostics) {
    if (diagnostic) context.addIssue({ code: 'custom', ...toIssue(diagnostic) });
  }
}

export const archiveNodeSchema = nodeFields.superRefine(checkProtocolOptions);

export const savedNodeSchema = nodeFields
  .extend({
    name: z
      .string()
      .trim()
      .refine(
        (name) => /^[^@:/\p{Cc}]{1,64}$/u.test(name),
        toIssue(createDiagnostic('archive.node-name-invalid')),
      ),
  })
  .superRefine(checkProtocolOptions);

export const NODES_FILE_VERSION = 2 as const;

/** Strict, so that a misspelt `tls` in an edited file does not give an unencrypted connection. */
export const nodesFileSchema = z.object({
  version: z.literal(NODES_FILE_VERSION),
  nodes: z.array(savedNodeSchema.strict()),
});

export type TlsFiles = z.infer<typeof tlsFilesSchema>;
/** An archive and its connection options. It contains no secret, so it can be stored and shown. */
export type ArchiveNode = z.infer<typeof nodeFields>;
export type SavedNode = z.infer<typeof savedNodeSchema>;

/** Throws a `UsageError` for the first issue. */
export function parseNode<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [issue] = error.issues;
  throw new UsageError(
    issue.code === 'custom'
      ? issue.params?.diagnostic
      : createDiagnostic('archive.node-field-invalid', {
          field: issue.path.join('.'),
          detail: issue.message,
        }),
  );
}
