import { computed, proxyRefs, ref } from 'vue';
import { getGreyWindow } from '../../slice/grey-window';
import type { Layer } from '../../slice/layers';
import { useBlink } from '../../state/blink';
import { usePreference } from '../../state/settings';
import { useShortcuts } from '../../state/shortcuts';
import { COLOUR_MAPS } from '../../theme/colours';
import type { VisitComparison } from './comparison';

export const OVERLAYS = [
  { value: 'difference', label: 'Difference', hint: 'Follow-up less baseline' },
  { value: 'blink', label: 'Blink', hint: 'Each visit in turn (B steps by hand)' },
  { value: 'fusion', label: 'Fusion', hint: 'Baseline orange, follow-up blue, alike grey' },
  { value: 'checker', label: 'Checker', hint: 'Squares from each visit in turn' },
] as const;
type Mode = (typeof OVERLAYS)[number]['value'];

/** How the third column shows both visits at once, over the baseline. Its fields are reactive. */
export interface ComparisonOverlay {
  mode: Mode;
  blinking: boolean;
  /** The difference that gets the strongest colour, as a percentage of the grey window. */
  scalePercent: number;
  readonly range: readonly [number, number];
  readonly layers: readonly Layer[];
  readonly title: string;
  readonly caption: string | undefined;
}

/** Differences below this fraction of the scale are mostly noise, and are transparent. */
const TRANSPARENT_FRACTION = 0.3;

export function useOverlay(comparison: VisitComparison): ComparisonOverlay {
  const modes = OVERLAYS.map(({ value }) => value);
  const mode = usePreference('compareOverlay', modes);
  const blinking = ref(true);
  const showsFollowUp = useBlink(() => mode.value === 'blink' && blinking.value);
  const scalePercent = ref(60);

  function step(): void {
    [mode.value, blinking.value] = ['blink', false];
    showsFollowUp.value = !showsFollowUp.value;
  }
  const next = (): Mode => (mode.value = modes[(modes.indexOf(mode.value) + 1) % modes.length]);
  useShortcuts('Compare', [
    { key: 'B', label: 'Blink by hand', run: step },
    { key: 'M', label: 'Next way to compare', run: next },
  ]);

  const range = computed(() => {
    const limit = (getGreyWindow(comparison.baseline.volume).width * scalePercent.value) / 100;
    return [-limit, limit] as const;
  });
  const layers = computed((): Layer[] => {
    const { baseline, followUp, match } = comparison;
    const second = { volume: followUp.volume, transform: followUp.transform };
    if (!match?.difference) return [];
    if (mode.value === 'blink') return showsFollowUp.value ? [{ ...second, kind: 'swap' }] : [];
    if (mode.value !== 'difference') return [{ ...second, kind: mode.value }];
    const colours = { colourMap: COLOUR_MAPS.diverging, range: range.value, opacity: 0.9 };
    const threshold = TRANSPARENT_FRACTION * range.value[1];
    return [
      {
        kind: 'colour',
        volume: match.difference,
        transform: baseline.transform,
        threshold,
        ...colours,
      },
    ];
  });
  const title = computed(() => {
    if (mode.value === 'blink') return `Blink: ${showsFollowUp.value ? 'follow-up' : 'baseline'}`;
    return OVERLAYS[modes.indexOf(mode.value)].label;
  });
  const caption = computed(() =>
    mode.value === 'difference' && comparison.match?.intensity?.sameContrast === false
      ? 'The contrasts differ: this is not change'
      : undefined,
  );
  return proxyRefs({ mode, blinking, scalePercent, range, layers, title, caption });
}
