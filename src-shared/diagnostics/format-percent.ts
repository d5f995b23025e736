/** A fraction as a whole percentage. A negative correlation is shown as 0%. */
export const formatPercent = (fraction: number): string =>
  `${Math.round(100 * Math.max(0, fraction))}%`;
