import { createReflection, type Plane } from '@shared/geometry/plane';
import { computed, proxyRefs, ref } from 'vue';
import type { Layer } from '../../slice/layers';
import { useBlink } from '../../state/blink';
import type { Study } from '../../state/study';

export const MIRROR_MODES = [
  { value: 'off', label: 'Off' },
  { value: 'fusion', label: 'Colour', hint: 'Grey where the two sides agree' },
  { value: 'checker', label: 'Checker', hint: 'Edges run on across the squares where they agree' },
  { value: 'blink', label: 'Blink', hint: 'Nothing moves where the two sides agree' },
] as const;
type MirrorMode = (typeof MIRROR_MODES)[number]['value'];

/** The scan's mirror image over the scan itself. */
export interface MirrorCheck {
  mode: MirrorMode;
  readonly layers: readonly Layer[];
  /** To be written on each view that shows the layers, whose letters do not hold for them. */
  readonly caption: string | undefined;
  next(): void;
}

const CAPTIONS = { fusion: 'Mirror in blue', checker: 'Half mirrored', swap: 'Mirrored' };

export function useMirrorCheck(study: Study, plane: () => Plane): MirrorCheck {
  const mode = ref<MirrorMode>('off');
  const flipped = useBlink(() => mode.value === 'blink');

  const kind = computed(() => {
    if (mode.value === 'blink') return flipped.value ? 'swap' : undefined;
    return mode.value === 'off' ? undefined : mode.value;
  });
  const layers = computed<Layer[]>(() =>
    kind.value
      ? [{ kind: kind.value, volume: study.volume, transform: createReflection(plane()) }]
      : [],
  );

  function next(): void {
    const index = MIRROR_MODES.findIndex(({ value }) => value === mode.value);
    mode.value = MIRROR_MODES[(index + 1) % MIRROR_MODES.length].value;
  }

  return proxyRefs({
    mode,
    layers,
    caption: computed(() => kind.value && CAPTIONS[kind.value]),
    next,
  });
}
