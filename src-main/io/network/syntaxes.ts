import { TRANSFER_SYNTAX } from '../dicom/header/read-header';

const expandSyntaxUids = (...suffixes: string[]): string[] =>
  suffixes.map((suffix) => `${TRANSFER_SYNTAX.implicit}.${suffix}`);

/** JPEG lossless, JPEG 2000, JPEG-LS, RLE, HTJ2K, and uncompressed or deflated frames, the commonest first. */
const LOSSLESS = expandSyntaxUids(
  '4.70',
  '4.90',
  '4.80',
  '5',
  '4.57',
  '4.201',
  '4.202',
  '1.98',
  '8.1',
);
const MAYBE_LOSSY = expandSyntaxUids('4.91', '4.50', '4.51', '4.81', '4.203');
/** JPIP, whose objects contain a URL instead of pixel data. */
const JPIP = expandSyntaxUids('4.94', '4.95', '4.204', '4.205');

const SYNTAX_NAMES = new Map<string, string>([
  [TRANSFER_SYNTAX.implicit, 'Implicit VR Little Endian'],
  [TRANSFER_SYNTAX.explicit, 'Explicit VR Little Endian'],
  [TRANSFER_SYNTAX.deflated, 'Deflated Explicit VR Little Endian'],
  [TRANSFER_SYNTAX.bigEndian, 'Explicit VR Big Endian'],
  ...Object.entries({
    '4.50': 'JPEG Baseline',
    '4.51': 'JPEG Extended',
    '4.57': 'JPEG Lossless',
    '4.70': 'JPEG Lossless SV1',
    '4.80': 'JPEG-LS Lossless',
    '4.81': 'JPEG-LS Near-Lossless',
    '4.90': 'JPEG 2000 Lossless',
    '4.91': 'JPEG 2000',
    '4.201': 'HTJ2K Lossless',
    '4.202': 'HTJ2K Lossless RPCL',
    '4.203': 'HTJ2K',
    '5': 'RLE Lossless',
    '1.98': 'Encapsulated Uncompressed',
    '8.1': 'Deflated Image Frame Compression',
  }).map(([suffix, name]) => [`${TRANSFER_SYNTAX.implicit}.${suffix}`, name] as const),
]);

/** The UID, and for a common syntax its name. */
export const formatTransferSyntax = (syntax: string): string =>
  SYNTAX_NAMES.has(syntax) ? `${syntax} (${SYNTAX_NAMES.get(syntax)})` : syntax;

export const isLossySyntax = (syntax: string): boolean => MAYBE_LOSSY.includes(syntax);

/** The syntaxes proposed to an archive, the most common first. */
export const REQUESTED_SYNTAXES: readonly string[] = [
  TRANSFER_SYNTAX.explicit,
  TRANSFER_SYNTAX.implicit,
  ...LOSSLESS.slice(0, 4),
  ...MAYBE_LOSSY,
  ...LOSSLESS.slice(4),
  TRANSFER_SYNTAX.bigEndian,
  TRANSFER_SYNTAX.deflated,
];

/**
 * Chooses among a sender's proposed syntaxes. It avoids, where it can, any that could make the sender
 * compress lossily or drop the value representations of private tags.
 */
export const chooseTransferSyntax = (offered: readonly string[]): string | undefined =>
  offered.find((syntax) =>
    [TRANSFER_SYNTAX.explicit, TRANSFER_SYNTAX.deflated, ...LOSSLESS].includes(syntax),
  ) ??
  [TRANSFER_SYNTAX.implicit, TRANSFER_SYNTAX.bigEndian].find((syntax) =>
    offered.includes(syntax),
  ) ??
  offered.find(
    (syntax) => syntax.startsWith(`${TRANSFER_SYNTAX.implicit}.4.`) && !JPIP.includes(syntax),
  );
