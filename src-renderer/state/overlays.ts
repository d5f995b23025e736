import { shallowReactive } from 'vue';
import { getValueRange } from '../slice/grey-window';
import type { Layer } from '../slice/layers';
import type { PlacedVolume } from '../slice/sample-section';
import { COLOUR_MAPS } from '../theme/colours';
import type { DisplayedSeries } from './displayed-series';
import { formatSeriesLabel } from './series-list';

/** A scan or a label map that is drawn over the others. Assign to its fields to change it. */
export interface Overlay {
  readonly source: DisplayedSeries;
  opacity: number;
  /** For a scan. Values below the threshold stay clear, and the colours end at the maximum. */
  colours: keyof typeof COLOUR_MAPS;
  threshold: number;
  maximum: number;
  /** For a label map. */
  outlined: boolean;
  readonly firstColour: number;
}

/** A fraction of the value range that is above the noise of the air. */
const DEFAULT_THRESHOLD_FRACTION = 0.15;
/** A map is signed if its negative values reach this fraction of its positive ones. */
const MIN_SIGNED_FRACTION = 0.25;

export function createOverlay(source: DisplayedSeries, others: readonly Overlay[]): Overlay {
  const { volume, scan } = source;
  const { low, high } = getValueRange(volume);
  const isSigned = !scan.hounsfield && -low > MIN_SIGNED_FRACTION * high;
  const [minimum, maximum] = isSigned ? [0, Math.max(high, -low)] : [low, high];
  const usedColourCounts = others.map(
    (other) => other.firstColour + (other.source.volume.labels?.length ?? 0),
  );
  return shallowReactive({
    source,
    opacity: volume.labels ? 0.4 : 0.5,
    colours: isSigned ? 'diverging' : 'hot',
    threshold: minimum + DEFAULT_THRESHOLD_FRACTION * (maximum - minimum),
    maximum,
    outlined: false,
    firstColour: Math.max(0, ...usedColourCounts),
  });
}

/** The values at the two ends of its colour map. */
export const getColourRange = ({ colours, threshold, maximum }: Overlay): [number, number] =>
  colours === 'diverging' ? [-maximum, maximum] : [threshold, Math.max(threshold, maximum)];

export function createOverlayLayer(overlay: Overlay, transform?: PlacedVolume['transform']): Layer {
  const { source, opacity, colours, threshold, outlined, firstColour } = overlay;
  const common = { volume: source.volume, transform, opacity, name: formatSeriesLabel(source.id) };
  if (source.volume.labels) return { ...common, kind: 'labels', outlined, firstColour };
  return {
    ...common,
    kind: 'colour',
    colourMap: COLOUR_MAPS[colours],
    range: getColourRange(overlay),
    followsSlab: true,
    ...(colours === 'diverging' ? { threshold } : { minimum: threshold }),
  };
}
