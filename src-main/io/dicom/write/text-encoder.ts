// Encodes text in a SpecificCharacterSet (PS3.3 C.12.1.1.2), with the code extensions of PS3.5 6.1.2.5.
// dcmjs encodes only UTF-8 and single-byte sets.

/** Undefined if the character set lacks a character of `text`. */
export type TextEncoderFunction = (text: string) => Buffer | undefined;

type CodeRange = readonly [first: number, last: number];

interface Repertoire {
  /** The `TextDecoder` label, whose table is reversed. */
  readonly label: string;
  /** The range of each byte of a character, for that decoder. */
  readonly ranges: readonly CodeRange[];
  /** The escape sequence that designates it, without ESC. */
  readonly escape?: string;
  /** It replaces ASCII in G0, so its two bytes are written without their high bit. */
  readonly isG0?: boolean;
}

const ROW: CodeRange = [0xa1, 0xfe];
const defineSingleByte = (label: string, escape: string): Repertoire => ({
  label,
  escape,
  ranges: [[0xa0, 0xff]],
});
/** GB18030's four-byte codes are left out. Only text that Midplane composes would need them. */
const GBK: Repertoire = {
  label: 'gbk',
  ranges: [
    [0x81, 0xfe],
    [0x40, 0xfe],
  ],
};
/** How the reader decodes an absent or unknown character set. It gives every byte back. */
const ASSUMED_LATIN_1: Repertoire = { label: 'latin1', ranges: [[0x80, 0xff]] };

/** By ISO-IR number, or by defined term. */
const REPERTOIRES: Readonly<Partial<Record<string, Repertoire>>> = {
  100: defineSingleByte('latin1', '-A'),
  101: defineSingleByte('iso-8859-2', '-B'),
  109: defineSingleByte('iso-8859-3', '-C'),
  110: defineSingleByte('iso-8859-4', '-D'),
  126: defineSingleByte('iso-8859-7', '-F'),
  127: defineSingleByte('iso-8859-6', '-G'),
  138: defineSingleByte('iso-8859-8', '-H'),
  144: defineSingleByte('iso-8859-5', '-L'),
  148: defineSingleByte('iso-8859-9', '-M'),
  166: defineSingleByte('tis-620', '-T'),
  203: defineSingleByte('iso-8859-15', '-b'),
  13: defineSingleByte('shift_jis', ')I'),
  87: { label: 'euc-jp', escape: '$B', isG0: true, ranges: [ROW, ROW] },
  159: { label: 'euc-jp', escape: '$(D', isG0: true, ranges: [[0x8f, 0x8f], ROW, ROW] },
  149: { label: 'euc-kr', escape: '$)C', ranges: [ROW, ROW] },
  58: { label: 'gbk', escape: '$)A', ranges: [ROW, ROW] },
  GBK,
  GB18030: GBK,
};

const codeTables = new Map<Repertoire, Map<string, number[]>>();

function createCodeTable({ label, ranges, isG0 }: Repertoire): Map<string, number[]> {
  const decoder = new TextDecoder(label);
  let codes: number[][] = [[]];
  for (const [first, last] of ranges) {
    codes = codes.flatMap((code) =>
      Array.from({ length: last - first + 1 }, (_, index) => [...code, first + index]),
    );
  }
  const table = new Map(
    codes.map((code) => [
      decoder.decode(Uint8Array.from(code)),
      isG0 ? code.slice(-2).map((byte) => byte & 0x7f) : code,
    ]),
  );
  table.delete('\ufffd');
  return table;
}

const findCode = (repertoire: Repertoire, character: string): number[] | undefined =>
  codeTables.getOrInsertComputed(repertoire, createCodeTable).get(character);

const encodeEscape = (escape = ''): Buffer => Buffer.from(`\x1b${escape}`);
const findRepertoire = (term = ''): Repertoire | undefined =>
  REPERTOIRES[term.replace(/^ISO(_| 2022 )IR /, '')];

/** `terms` have their standard spelling. Without any, text is encoded as the reader assumed it. */
export function createTextEncoder(terms: readonly string[]): TextEncoderFunction {
  if (terms[0] === 'ISO_IR 192') return (text) => Buffer.from(text);
  const first = terms.length > 0 ? findRepertoire(terms[0]) : ASSUMED_LATIN_1;
  const repertoires = [first, ...terms.slice(1).map(findRepertoire)].filter(
    (entry) => entry !== undefined,
  );
  const initialG1 = first?.isG0 ? undefined : first;
  // JIS X 0201 has its own variant of ASCII.
  const asciiEscape = encodeEscape(first === REPERTOIRES[13] ? '(J' : '(B');

  return (text) => {
    const bytes: number[] = [];
    let g0: Repertoire | undefined;
    let g1 = initialG1;
    function restoreInitialSets(includesG1: boolean): void {
      if (g0) bytes.push(...asciiEscape);
      g0 = undefined;
      if (!includesG1) return;
      if (initialG1 && g1 !== initialG1) bytes.push(...encodeEscape(initialG1.escape));
      g1 = initialG1;
    }
    for (const character of text) {
      if (character <= '\x7f') {
        // The sets of the first term must be active before each delimiter.
        restoreInitialSets(/[\\^=\p{Cc}]/u.test(character));
        bytes.push(character.charCodeAt(0));
        continue;
      }
      const repertoire = repertoires.find((candidate) => findCode(candidate, character));
      if (!repertoire) return undefined;
      if (!repertoire.isG0) restoreInitialSets(false);
      if (repertoire !== g0 && repertoire !== g1) bytes.push(...encodeEscape(repertoire.escape));
      if (repertoire.isG0) g0 = repertoire;
      else g1 = repertoire;
      bytes.push(...(findCode(repertoire, character) ?? []));
    }
    restoreInitialSets(true);
    return Buffer.from(bytes);
  };
}
