import { stringify } from 'csv-stringify/sync';

const FORMULA = /^[\s=+\-@]/;
/** A spreadsheet would convert 007 to a number, and 3-4 or MAR1 to a date. */
const NUMBER_OR_DATE =
  /^([\d\s.,:/%e()$-]*\d[\d\s.,:/%e()$-]*|true|false|\d*[ -]?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -]?\d*)$/i;
/** Excel misreads these characters without a byte-order mark, and other readers fail with one. */
const ASCII_REPLACEMENTS: Readonly<Record<string, string>> = { '°': ' deg', '±': '+/-', '×': 'x' };

/** The prefix `./` stops a spreadsheet from converting a path, which remains valid. */
export const formatPathCell = (name = ''): string =>
  FORMULA.test(name) || NUMBER_OR_DATE.test(name) ? `./${name}` : name;

export function formatTextCell(text = ''): string {
  const line = text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[°±×]/g, (sign) => ASCII_REPLACEMENTS[sign]);
  return FORMULA.test(line) ? `'${line}` : line;
}

export const formatNumberCell = (value: number | undefined, decimals = 3): string =>
  value === undefined ? '' : String(Number(value.toFixed(decimals)));

/** Spreadsheets in many countries also split at semicolons, so those are quoted too. */
export const formatCsv = (rows: (string | undefined)[][]): string =>
  stringify(rows, { quoted_match: /[;\t]/ });

/** The longest text of a number, and a separator. Pages that are not written cost nothing. */
const MAX_CELL_BYTES = 25;
const [LINE_FEED, COMMA, MINUS, POINT, ZERO] = Buffer.from('\n,-.0');

/** Writes the last `digitCount` digits of an integer, and returns their end. */
function writeDigits(bytes: Buffer, start: number, value: number, digitCount: number): number {
  for (let offset = start + digitCount - 1, rest = value | 0; offset >= start; offset--) {
    const quotient = (rest / 10) | 0;
    bytes[offset] = ZERO + rest - 10 * quotient;
    rest = quotient;
  }
  return start + digitCount;
}

function countDigits(value: number): number {
  let digitCount = 1;
  for (let limit = 10; limit <= value; limit *= 10) digitCount++;
  return digitCount;
}

/** A table of numbers with up to 6 `decimals`, encoded without a string for each of its cells. */
export function encodeNumberTable(
  header: string[],
  rowCount: number,
  getCell: (row: number, column: number) => number,
  decimals: number,
): Uint8Array {
  const headerText = formatCsv([header]);
  const bytes = Buffer.allocUnsafeSlow(
    Buffer.byteLength(headerText) + rowCount * header.length * MAX_CELL_BYTES,
  );
  const unitsPerOne = 10 ** decimals;
  let offset = bytes.write(headerText);
  for (let row = 0; row < rowCount; row++) {
    for (let column = 0; column < header.length; column++) {
      const value = getCell(row, column);
      const units = Math.round(Math.abs(value) * unitsPerOne);
      if (units < 2 ** 31) {
        if (value < 0 && units > 0) bytes[offset++] = MINUS;
        const whole = (units / unitsPerOne) | 0;
        offset = writeDigits(bytes, offset, whole, countDigits(whole));
        if (units > whole * unitsPerOne) {
          bytes[offset] = POINT;
          offset = writeDigits(bytes, offset + 1, units - whole * unitsPerOne, decimals);
          while (bytes[offset - 1] === ZERO) offset--;
        }
      } else offset += bytes.write(formatNumberCell(value, decimals), offset);
      bytes[offset++] = column === header.length - 1 ? LINE_FEED : COMMA;
    }
  }
  return bytes.subarray(0, offset);
}
