// Which series of a study are displayed side by side, and which are overlays.
import { composeAffines, createIdentity, invertAffine } from '@shared/geometry/affine';
import { computed, markRaw, proxyRefs, shallowRef } from 'vue';
import type { Layer } from '../slice/layers';
import type { PlacedVolume } from '../slice/sample-section';
import type { DisplayedSeries } from './displayed-series';
import { createOverlay, createOverlayLayer, type Overlay } from './overlays';

export const MAX_LAYOUT_SERIES = 4;

/** Its fields are reactive. */
export interface SeriesLayout {
  /** Two or more series, or empty in the single-series layout. */
  readonly scans: readonly DisplayedSeries[];
  /** The last focused pane. The toolbar applies to it, and an opened series replaces it. */
  active: DisplayedSeries | undefined;
  readonly overlays: readonly Overlay[];
  setScans(scans: readonly DisplayedSeries[]): void;
  replaceActive(scan: DisplayedSeries): void;
  addOverlay(scan: DisplayedSeries): void;
  removeOverlay(id: string): void;
  /**
   * The layers over `base`, in the reference's world space if `registered`, and otherwise in its
   * own.
   */
  getLayers(base: DisplayedSeries, registered?: boolean): Layer[];
}

interface LayoutStudy {
  isMember(id: string): boolean;
  /** A series' motion correction, while the study is registered. */
  getCorrection(id: string): PlacedVolume['transform'];
}

export function createSeriesLayout({ isMember, getCorrection }: LayoutStudy): SeriesLayout {
  const layoutScans = shallowRef<readonly DisplayedSeries[]>([]);
  const overlaid = shallowRef<readonly Overlay[]>([]);
  const lastUsedScan = shallowRef<DisplayedSeries>();
  const scans = computed(() => {
    const members = layoutScans.value.filter(({ id }) => isMember(id));
    return members.length > 1 ? members : [];
  });
  const overlays = computed(() => overlaid.value.filter(({ source }) => isMember(source.id)));
  const active = computed({
    get: () => scans.value.find((scan) => scan === lastUsedScan.value) ?? scans.value.at(0),
    set: (scan) => (lastUsedScan.value = scan),
  });

  function getLayers(base: DisplayedSeries, registered = false): Layer[] {
    const own = getCorrection(base.id);
    const getTransform = (id: string): PlacedVolume['transform'] =>
      registered || !own
        ? getCorrection(id)
        : composeAffines(invertAffine(own), getCorrection(id) ?? createIdentity<'world'>());
    const others = overlays.value.filter(({ source }) => source.id !== base.id);
    const baseOverlay = overlays.value.find(({ source }) => source.id === base.id);
    const labels = { volume: base.volume, firstColour: baseOverlay?.firstColour, opacity: 1 };
    return [
      ...(base.volume.labels
        ? [{ kind: 'labels', ...labels, transform: getTransform(base.id) } as const]
        : []),
      ...others.map((overlay) => createOverlayLayer(overlay, getTransform(overlay.source.id))),
    ];
  }

  function replaceActive(scan: DisplayedSeries): void {
    const old = active.value;
    if (old && !scans.value.includes(scan)) {
      layoutScans.value = scans.value.map((other) => (other === old ? scan : other));
    }
    lastUsedScan.value = scan;
  }

  return proxyRefs(
    markRaw({
      scans,
      active,
      overlays,
      getLayers,
      replaceActive,
      setScans(selectedScans: readonly DisplayedSeries[]) {
        layoutScans.value = [...new Set(selectedScans)].slice(0, MAX_LAYOUT_SERIES);
      },
      addOverlay(scan: DisplayedSeries) {
        const others = overlays.value.filter(({ source }) => source.id !== scan.id);
        overlaid.value = [...others, createOverlay(scan, others)];
      },
      removeOverlay(id: string) {
        overlaid.value = overlaid.value.filter(({ source }) => source.id !== id);
      },
    }),
  );
}
