// Invalid node addresses, TLS files, search terms and receiver options.
import { defineMessage, type MessageContext } from '../definition';

export const ARCHIVE_OPTION_MESSAGES = {
  'archive.address-invalid': defineMessage(
    'error',
    () => 'The address must be AET@HOST:PORT, or a DICOMweb URL that starts with http(s)://.',
  ),
  // The address is not a parameter, because it may contain a password.
  'archive.address-has-credentials': defineMessage(
    'error',
    () =>
      'A DICOMweb URL must have no password, ? or #. Put a token in MIDPLANE_TOKEN, or a password in MIDPLANE_PASSWORD.',
  ),
  'archive.ae-title-invalid': defineMessage(
    'error',
    () => 'An AE title must have 1 to 16 ASCII characters, and no backslash.',
  ),
  'archive.port-invalid': defineMessage(
    'error',
    ({ port }: { port: number }) => `The port is ${port}, but must be from 1 to 65535.`,
  ),
  'archive.node-name-invalid': defineMessage(
    'error',
    () => 'A node name must have 1 to 64 characters, and no @, : or /.',
  ),
  'archive.token-variable-invalid': defineMessage(
    'error',
    () => 'The name of the token variable must start with MIDPLANE_TOKEN.',
  ),
  'archive.password-variable-invalid': defineMessage(
    'error',
    () => 'The name of the password variable must start with MIDPLANE_PASSWORD.',
  ),
  'archive.user-invalid': defineMessage(
    'error',
    () =>
      'A user name must not be empty or contain a colon. Put the password in MIDPLANE_PASSWORD.',
  ),
  'archive.password-without-user': defineMessage(
    'error',
    (_, { formatOption }) => `${formatOption('passwordVariable')} needs ${formatOption('user')}.`,
  ),
  'archive.credentials-conflict': defineMessage(
    'error',
    (_, { formatOption }) =>
      `Give only one of ${formatOption('user')}, ${formatOption('tokenFile')} and ${formatOption('tokenVariable')}.`,
  ),
  'archive.proxy-invalid': defineMessage(
    'error',
    () =>
      'A proxy must be http://HOST:PORT or https://HOST:PORT, without a password. Put one that needs a password in HTTPS_PROXY.',
  ),
  'archive.option-requires-dicomweb': defineMessage(
    'error',
    ({ option }: { option: 'user' | 'tokenFile' | 'proxy' }, { formatOption }: MessageContext) =>
      `${formatOption(option)} needs a DICOMweb URL.`,
  ),
  'archive.tls-requires-https': defineMessage(
    'error',
    () => 'TLS needs a DICOMweb URL that starts with https://.',
  ),
  'archive.move-requires-dimse': defineMessage(
    'error',
    () => 'C-MOVE needs an address of the form AET@HOST:PORT.',
  ),
  'archive.move-host-without-port': defineMessage(
    'error',
    (_, { formatOption }) =>
      `${formatOption('moveHost')} and ${formatOption('moveAllow')} need ${formatOption('movePort')}.`,
  ),
  'archive.node-field-invalid': defineMessage(
    'error',
    ({ field, detail }: { field: string; detail: string }) => `${field || 'Node'}: ${detail}.`,
    { field: 'public', detail: 'public' },
  ),
  'archive.node-not-specified': defineMessage(
    'error',
    ({ option }: { option: 'from' | 'to' | 'forward' }, { formatOption }: MessageContext) =>
      `Name the archive with ${formatOption(option)}: AET@HOST:PORT, a DICOMweb URL, or the name of a saved node.`,
  ),
  'archive.node-not-saved': defineMessage(
    'error',
    ({ name, savedNames }: { name: string; savedNames: string[] }) =>
      `No node is saved as "${name}". Give AET@HOST:PORT, a DICOMweb URL or a saved name${savedNames.length > 0 ? ` (${savedNames.join(', ')})` : ''}.`,
    { name: 'public', savedNames: 'public' },
  ),
  'archive.node-name-in-use': defineMessage(
    'error',
    ({ name }: { name: string }) =>
      `An archive is already saved as "${name}". Choose another name.`,
    { name: 'public' },
  ),
  'archive.nodes-file-unreadable': defineMessage('error', () => ({
    problem: 'it is damaged or was written by a later version of Midplane',
    remedy: 'Repair it, or save a node to start a new file',
  })),
  'archive.not-pem': defineMessage('error', () => ({
    problem: 'it is not a PEM file',
    remedy: 'Give a certificate or key in PEM format',
  })),
  'archive.key-without-certificate': defineMessage('error', (_, { formatOption }) => ({
    problem: 'this key was given without a certificate',
    remedy: `Give the certificate with ${formatOption('cert')}`,
  })),
  'archive.key-mismatch': defineMessage('error', (_, { formatOption }) => ({
    problem: 'no matching private key was given for this certificate',
    remedy: `Give its key with ${formatOption('key')}, in PEM format and without a password`,
  })),
  'archive.uid-invalid': defineMessage(
    'error',
    () => 'A UID must be up to 64 digits and dots, such as 1.2.840.113619.2.55.',
  ),
  'archive.search-term-invalid': defineMessage(
    'error',
    () => 'A search term must have at most 64 characters, and no backslash or control character.',
  ),
  'archive.date-invalid': defineMessage(
    'error',
    () => 'Give a date as 2024-03-01, or a range as 2024-03-01..2024-03-31.',
  ),
  'archive.limit-invalid': defineMessage(
    'error',
    ({ limit }: { limit: number }, { formatOption }: MessageContext) =>
      `${formatOption('limit')} is ${limit}, but must be an integer of at least 1.`,
  ),
  'receiver.allow-entry-invalid': defineMessage(
    'error',
    ({ entry }: { entry: string }) =>
      `"${entry}" is not a valid caller to allow. Give an AE title, an IP address, a subnet such as 10.1.2.0/24, TITLE@HOST, or *@HOST.`,
    { entry: 'public' },
  ),
  'receiver.allow-list-required': defineMessage(
    'error',
    ({ host }: { host: string }, { formatOption }: MessageContext) =>
      `Listening on ${host} needs ${formatOption('allow')}, with the callers to accept.`,
    { host: 'public' },
  ),
  'receiver.certificate-required': defineMessage(
    'error',
    () => 'Receiving over TLS needs a certificate and its key.',
  ),
};
