// Failures of sockets, TLS, associations and HTTP. `file` is the node's name or address.
import { defineMessage, type MessageContext, type MessageDefinition } from '../definition';

const defineError = (problem: string, remedy: string): MessageDefinition<object> =>
  defineMessage('error', () => ({ problem, remedy }));

const DICOMWEB_FAULTS = {
  'no-match-list': 'the search response is not a JSON array',
  'no-receipt': 'the store response is not DICOM JSON or XML',
  'not-multipart': 'the retrieve response is neither multipart nor DICOM',
  'oversized-body': 'the response is larger than 128 MB',
  'invalid-redirect': 'the redirect has an invalid Location header',
  'too-many-redirects': 'more than 5 HTTP redirects',
};
export type DicomWebFault = keyof typeof DICOMWEB_FAULTS;

type SecretRequired = { variable: string; origin: string; httpStatus: number };
/** `source` is the name of a variable or a file. */
type SecretRejected = { source: string; httpStatus: number };

const CHECK_TLS = 'Check the port, and whether it uses TLS';
const CHECK_URL = 'Check the URL, which often ends in /dicom-web';

export const ARCHIVE_CONNECTION_MESSAGES = {
  'network.timeout': defineMessage(
    'error',
    ({ timeoutSeconds }: { timeoutSeconds: number }, { formatOption }: MessageContext) => ({
      problem: `it did not answer within ${timeoutSeconds} s`,
      remedy: `Check the host, the port and the firewall. For a slow archive, raise ${formatOption('timeoutSeconds')}`,
    }),
  ),
  'network.connection-refused': defineError(
    'nothing listens on that port',
    'Check the port, and that the archive is running',
  ),
  'network.host-not-found': defineError(
    'the host name could not be resolved',
    'Check the name and the network',
  ),
  'network.host-unreachable': defineError(
    'the host cannot be reached',
    'Check the address, the network and the firewall',
  ),
  'network.connection-reset': defineError(
    'it closed the connection unexpectedly',
    'Try again. If it recurs, check the port and whether it uses TLS',
  ),
  'network.connection-failed': defineMessage(
    'error',
    ({ detail }: { detail: string }) => ({
      problem: `the connection failed (${detail})`,
      remedy: 'Check the network and try again',
    }),
    { detail: 'public' },
  ),
  'network.certificate-host-mismatch': defineError(
    'its certificate is for another host',
    'Use the host name that the certificate gives',
  ),
  'network.certificate-expired': defineError(
    'its certificate has expired or is not yet valid',
    "Check this computer's clock, or tell the archive's administrator",
  ),
  'network.client-certificate-rejected': defineMessage('error', (_, { formatOption }) => ({
    problem: "it did not accept Midplane's certificate or ciphers",
    remedy: `Give a certificate that it trusts with ${formatOption('cert')} and ${formatOption('key')}`,
  })),
  'network.certificate-untrusted': defineMessage('error', (_, { formatOption }) => ({
    problem: 'its certificate is not trusted',
    remedy: `Give its authority's certificate with ${formatOption('ca')}`,
  })),
  'network.tls-unsupported': defineError(
    'it does not support TLS 1.2 or later on that port',
    CHECK_TLS,
  ),
  'network.tls-handshake-closed': defineError(
    'it closed the connection during the TLS handshake',
    CHECK_TLS,
  ),
  'network.proxy-failed': defineMessage(
    'error',
    ({ proxy = '', httpStatus }: { proxy?: string; httpStatus?: number }) => ({
      problem: `${`the proxy ${proxy}`.trim()} ${httpStatus ? `refused the connection (HTTP ${httpStatus})` : 'cannot be reached'}`,
      remedy:
        httpStatus === 407
          ? 'Put its URL with the password in HTTPS_PROXY'
          : "Check the proxy, or add the archive's host to NO_PROXY",
    }),
    { proxy: 'public' },
  ),
  'network.not-http': defineError(
    'its response is not HTTP',
    'Check the port. A DICOM port is written AET@HOST:PORT',
  ),

  'dimse.protocol-error': defineError(
    'the data that it sent is not DICOM',
    'Check the port, and whether it is meant for TLS or for DICOMweb',
  ),
  'dimse.aborted': defineError(
    'it aborted the association',
    "Check that it allows this operation for Midplane's AE title, or see its log",
  ),
  'dimse.busy': defineError('it is too busy for another association', 'Try again later'),
  'dimse.called-ae-rejected': defineMessage(
    'error',
    ({ calledAet, callingAet }: { calledAet: string; callingAet: string }) => ({
      problem: `it does not recognise the called AE title ${calledAet}`,
      remedy: `Check the title before the @, and that it accepts Midplane's title ${callingAet}`,
    }),
    { calledAet: 'public', callingAet: 'public' },
  ),
  'dimse.calling-ae-rejected': defineMessage(
    'error',
    ({ callingAet }: { callingAet: string }, { formatOption }: MessageContext) => ({
      problem: `it does not accept Midplane's AE title ${callingAet}`,
      remedy: `Have its administrator register that title, or give another with ${formatOption('aet')}`,
    }),
    { callingAet: 'public' },
  ),
  'dimse.association-rejected': defineMessage(
    'error',
    ({ calledAet, callingAet }: { calledAet: string; callingAet: string }) => ({
      problem: 'it rejected the association',
      remedy: `Check its AE title ${calledAet}, and that it accepts ${callingAet} from this computer`,
    }),
    { calledAet: 'public', callingAet: 'public' },
  ),
  'dimse.service-not-offered': defineMessage(
    'error',
    (
      { service }: { service: 'echo' | 'find' | 'get' | 'move' },
      { formatOption }: MessageContext,
    ) => ({
      problem: `it does not offer C-${service.toUpperCase()} to Midplane`,
      remedy: `Ask its administrator to allow that${service === 'get' ? `, or use C-MOVE with ${formatOption('movePort')}` : ''}`,
    }),
  ),

  'dicomweb.invalid-response': defineMessage('error', ({ fault }: { fault: DicomWebFault }) => ({
    problem: `it does not answer as DICOMweb (${DICOMWEB_FAULTS[fault]})`,
    remedy: CHECK_URL,
  })),
  'dicomweb.service-not-found': defineMessage(
    'error',
    ({ httpStatus }: { httpStatus: number }) => ({
      problem: `it does not answer as DICOMweb (HTTP ${httpStatus})`,
      remedy: CHECK_URL,
    }),
  ),
  'dicomweb.unavailable': defineMessage(
    'error',
    ({ httpStatus, retryAfterSeconds }: { httpStatus: number; retryAfterSeconds?: number }) => ({
      problem: `it is busy or has a fault (HTTP ${httpStatus})`,
      remedy: retryAfterSeconds ? `Try again in ${retryAfterSeconds} s` : 'Try again later',
    }),
  ),
  'dicomweb.request-rejected': defineMessage('error', ({ httpStatus }: { httpStatus: number }) => ({
    problem: `it rejected the request (HTTP ${httpStatus})`,
    remedy: "Check the URL, or see the archive's log",
  })),
  'dicomweb.cross-origin-redirect': defineMessage(
    'error',
    ({ origin }: { origin: string }) => ({
      problem: `it redirects to another server, ${origin}`,
      remedy: 'If that is the archive, give its URL instead',
    }),
    { origin: 'public' },
  ),
  'dicomweb.response-truncated': defineError(
    'its response ended before the end of the study',
    'Try again',
  ),
  'dicomweb.token-required': defineMessage(
    'error',
    ({ variable, origin, httpStatus }: SecretRequired, { formatOption }: MessageContext) => ({
      problem: `it requires a token or password (HTTP ${httpStatus}), and none is bound to its origin`,
      remedy: `Put its token in the variable ${variable}, and set ${variable}_ORIGIN=${origin}. For a password, give ${formatOption('user')}`,
    }),
    { variable: 'public', origin: 'public' },
  ),
  'dicomweb.token-rejected': defineMessage(
    'error',
    ({ source, httpStatus }: SecretRejected) => ({
      problem: `it refused the token in ${source} (HTTP ${httpStatus})`,
      remedy: 'Get a new token that allows this operation',
    }),
    { source: 'public' },
  ),
  'dicomweb.password-required': defineMessage(
    'error',
    ({ variable, origin, httpStatus }: SecretRequired) => ({
      problem: `it requires a password (HTTP ${httpStatus}), and none is bound to its origin`,
      remedy: `Put the password in the variable ${variable}. If ${variable}_ORIGIN is set, it must be ${origin}`,
    }),
    { variable: 'public', origin: 'public' },
  ),
  'dicomweb.password-rejected': defineMessage(
    'error',
    ({ source, httpStatus }: SecretRejected) => ({
      problem: `it refused the user name, or the password in ${source} (HTTP ${httpStatus})`,
      remedy: 'Check both, and that the user is allowed this operation',
    }),
    { source: 'public' },
  ),
  'dicomweb.token-file-invalid': defineMessage(
    'error',
    ({ tokenFile, errorCode }: { tokenFile: string; errorCode?: string }) => ({
      problem: `its token file ${tokenFile} ${errorCode ? `cannot be read (${errorCode})` : 'does not contain a bearer token'}`,
      remedy: 'Write the token alone into that file',
    }),
    { tokenFile: 'public', errorCode: 'public' },
  ),
  'dicomweb.token-malformed': defineMessage(
    'error',
    ({ variable }: { variable: string }) => ({
      problem: `${variable} contains characters that are not valid in a bearer token`,
      remedy: 'Set it to the token alone',
    }),
    { variable: 'public' },
  ),
  'dicomweb.token-origin-invalid': defineMessage(
    'error',
    ({ variable }: { variable: string }) => ({
      problem: `${variable}_ORIGIN is not an http(s) URL`,
      remedy: "Set it to the archive's origin, such as https://pacs.example.org",
    }),
    { variable: 'public' },
  ),
  'dicomweb.token-origin-ambiguous': defineMessage(
    'error',
    ({ source, origins }: { source: string; origins: string[] }) => ({
      problem: `the secret in ${source} was not sent, because it is named for several origins (${origins.join(', ')})`,
      remedy: 'Give each archive its own variable or file',
    }),
    { source: 'public', origins: 'public' },
  ),
  'dicomweb.token-requires-https': defineMessage(
    'error',
    ({ source }: { source: string }) => ({
      problem: `the secret in ${source} is never sent over unencrypted http to another computer`,
      remedy: 'Use an https:// URL, or a tunnel that ends on 127.0.0.1',
    }),
    { source: 'public' },
  ),
};
