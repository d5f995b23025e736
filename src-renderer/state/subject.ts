// The scale of the displayed subject, which determines steps, tolerances and decimals.
import { getDecimalsForScale, scaleToRoundLength } from '@shared/results/subject-size';
import { computed, onScopeDispose, shallowRef } from 'vue';
import { formatDecimal } from '../controls/number-text';

type Source = () => number | undefined;

const sources = shallowRef<readonly Source[]>([]);
const scale = computed(() => sources.value.reduce((known, source) => source() ?? known, 1));

/** Uses the scale from `source` until the calling scope ends. A later source takes precedence. */
export function useSubjectScale(source: Source): void {
  sources.value = [...sources.value, source];
  onScopeDispose(() => (sources.value = sources.value.filter((other) => other !== source)));
}

/** Scales a length on an adult's head to this subject, and rounds it. */
export const scaleToSubject = (adultMm: number): number => scaleToRoundLength(scale.value, adultMm);

/** The decimals that show a length on this subject as finely as `adultDigits` show an adult's. */
export const getLengthDecimals = (adultDigits = 1): number =>
  getDecimalsForScale(scale.value, adultDigits);

/** A length without its unit. */
export const formatLength = (mm: number, adultDigits = 1): string =>
  formatDecimal(mm, getLengthDecimals(adultDigits));
