// Events of the DIMSE receiver, which serves the listener and C-MOVE. None names a patient.
import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

type PeerEvent = {
  peer: string;
  cause: NestedDiagnostic;
};

/** The full texts of these codes have remedies that apply only when Midplane is the caller. */
const CALLER_FAULTS: Partial<Record<string, string>> = {
  'dimse.aborted': 'The caller aborted it.',
  'dimse.protocol-error': 'The caller sent data that is not DICOM.',
  'network.connection-reset': 'The connection was closed.',
  'network.timeout': 'It exceeded the idle timeout.',
};

export const RECEIVER_MESSAGES = {
  'receiver.port-in-use': defineMessage('error', () => ({
    problem: 'another program listens there',
    remedy: 'Choose another port',
  })),
  'receiver.port-not-permitted': defineMessage('error', () => ({
    problem: 'this user may not open that port',
    remedy: 'Choose a port above 1023',
  })),
  'receiver.listen-failed': defineMessage(
    'error',
    ({ errorCode }: { errorCode: string }) => ({
      problem: `this computer cannot listen there (${errorCode})`,
      remedy: 'Check the host',
    }),
    { errorCode: 'public' },
  ),
  'receiver.caller-not-allowed': defineMessage(
    'warning',
    ({ peer }: { peer: string }) => `Rejected ${peer}: it is not among the allowed callers.`,
    { peer: 'public' },
  ),
  'receiver.wrong-called-ae': defineMessage(
    'warning',
    ({ peer, calledAet, aet }: { peer: string; calledAet: string; aet: string }) =>
      `Rejected ${peer}: it called the AE title ${calledAet}, not ${aet}.`,
    { peer: 'public', calledAet: 'public', aet: 'public' },
  ),
  'receiver.wrong-application-context': defineMessage(
    'warning',
    ({ peer }: { peer: string }) => `Rejected ${peer}: its application context is not DICOM.`,
    { peer: 'public' },
  ),
  'receiver.too-many-associations': defineMessage(
    'warning',
    ({ peer, maxAssociations }: { peer: string; maxAssociations: number }) =>
      `Rejected ${peer}: the limit of ${maxAssociations} open associations is reached.`,
    { peer: 'public' },
  ),
  'receiver.association-dropped': defineMessage(
    'warning',
    ({ peer, cause }: PeerEvent, { formatNested }: MessageContext) =>
      `The association with ${peer} ended abnormally. ${CALLER_FAULTS[cause.code] ?? formatNested(cause)}`,
    { peer: 'public' },
  ),
  'receiver.tls-handshake-failed': defineMessage(
    'warning',
    ({ errorCode }: { errorCode: string }) => `A caller's TLS handshake failed (${errorCode}).`,
    { errorCode: 'public' },
  ),
  'receiver.accept-failed': defineMessage(
    'warning',
    ({ errorCode }: { errorCode: string }) => `A connection was not accepted (${errorCode}).`,
    { errorCode: 'public' },
  ),
  'receiver.object-refused': defineMessage(
    'warning',
    ({ peer, cause }: PeerEvent, { formatNested }: MessageContext) =>
      `Refused an object from ${peer}. ${formatNested(cause)}`,
    { peer: 'public' },
  ),

  // The sender receives these as the status comment, which has at most 64 characters.
  'receiver.disk-full': defineMessage('error', () => 'The disk is full.'),
  'receiver.object-too-large': defineMessage(
    'error',
    ({ maxBytes }: { maxBytes: number }) =>
      `The object is larger than ${Number((maxBytes / 2 ** 20).toPrecision(4))} MB.`,
  ),
  'receiver.object-invalid': defineMessage(
    'error',
    () => 'The object is not DICOM, is truncated, or lacks a UID.',
  ),
  'receiver.request-invalid': defineMessage(
    'error',
    () => 'The request lacks its UIDs or its data set.',
  ),
  'receiver.uid-mismatch': defineMessage(
    'error',
    () => "The object's UIDs differ from those of the request.",
  ),
  'receiver.object-not-requested': defineMessage(
    'error',
    () => 'An object of another study or series was sent.',
  ),
  'receiver.storage-failed': defineMessage(
    'error',
    ({ errorCode }: { errorCode?: string }) =>
      `The object could not be stored${errorCode ? ` (${errorCode})` : ''}.`,
    { errorCode: 'public' },
  ),
};
