/** The size of the scanned subject. */
export interface SubjectSize {
  /** The width of the cranium, excluding the shoulders. It is 0 if the scan has no foreground. */
  readonly widthMm: number;
  /** The ratio to an adult's head: exactly 1 for any adult, and about 0.08 for a mouse. */
  readonly scale: number;
}

/** The decimal count that gives lengths the relative precision of `adultDecimals` in an adult. */
export const getDecimalsForScale = (scale: number, adultDecimals = 1): number =>
  Math.max(0, adultDecimals - Math.round(Math.log10(scale)));

/** `adultMm` times the round factor (such as 0.1, 0.2 or 0.5) that is nearest to `scale`. */
export function scaleToRoundLength(scale: number, adultMm: number): number {
  const factor = [1, 2, 5, 10]
    .map((step) => step * 10 ** Math.floor(Math.log10(scale)))
    .reduce((a, b) => (Math.abs(Math.log(b / scale)) < Math.abs(Math.log(a / scale)) ? b : a));
  return Number((adultMm * factor).toPrecision(6));
}

/** The accepted voxel sizes and slice thicknesses: from microscopy to a header scaled by 10. */
export const VOXEL_RANGE_MM = [0.001, 200] as const;

export const formatSubjectWidth = ({ widthMm }: SubjectSize): string =>
  `${Number(widthMm.toPrecision(widthMm < 100 ? 2 : 3))} mm wide`;

export const formatSubjectSize = (subject: SubjectSize): string =>
  `${formatSubjectWidth(subject)}, ${Number(subject.scale.toPrecision(2))} times an adult's head`;
