/** With a true minus sign, and never "−0.0". */
export function formatDecimal(value: number, digits = 1): string {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value).toFixed(digits);
  return value < 0 && Number(size) !== 0 ? `−${size}` : size;
}

export const formatPercentage = (fraction: number, digits = 1): string =>
  `${formatDecimal(100 * fraction, digits)}%`;

/** About four significant digits, for values whose scale is not known beforehand. */
export function formatCompact(value: number): string {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return value.toExponential(1).replace('-', '−');
  return String(size >= 1000 ? Math.round(value) : Number(value.toPrecision(4))).replace('-', '−');
}

/** Parses typed text. It accepts either minus sign and either decimal separator, and a trailing `unit`. */
export function parseFieldNumber(text: string, unit?: string): number | undefined {
  const withoutUnit =
    unit && text.trim().toLowerCase().endsWith(unit.toLowerCase())
      ? text.trim().slice(0, -unit.length)
      : text;
  const plain = withoutUnit.trim().replace('−', '-').replace(',', '.');
  return /^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : undefined;
}

/** The decimals needed to show multiples of `step`. */
export const countDecimals = (step: number): number => (String(step).split('.')[1] ?? '').length;
