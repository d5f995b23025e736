import { type Diagnostic, createDiagnostic } from '@shared/diagnostics/diagnostic';
import { measureCalliper, computeSliceFromWorld, type Calliper } from '@shared/results/calliper';
import type { Affine } from '@shared/geometry/affine';
import { add, distance, scale } from '@shared/geometry/vector';
import { type Shift, type ShiftReading } from '@shared/results/midline-result';
import { computed, proxyRefs, ref, shallowRef, watch } from 'vue';
import type { Study } from '../../state/study';
import { getShiftMeasurement } from '../../review/review-machine';

/** The midline shift on the Align tab's screen, and the ways to correct it. Its fields are reactive. */
export interface ShiftEditor {
  /** The frame of the shift's slice, while that is on the screen. */
  readonly frame: Affine<'world', 'aligned'> | undefined;
  /** The dragged calliper, or else the corrected one, or else the measured one. */
  readonly calliper: Calliper | undefined;
  readonly traced: Shift['traced'];
  readonly reading: ShiftReading | undefined;
  readonly isCorrected: boolean;
  /** Why the reading needs review, or why there is none. */
  readonly reviewReasons: readonly Diagnostic[];
  readonly isMeasuring: boolean;
  /** Displays the shift's slice, after measuring it if necessary. */
  open(): void;
  close(): void;
  /** Shows a calliper without recording it. Undefined shows the recorded one again. */
  preview(calliper: Calliper | undefined): void;
  commit(calliper: Calliper): void;
}

/** The view's size, as a multiple of the falx line. */
const FIELD_PER_FALX = 1.35;

export function useShiftEditor(study: Study): ShiftEditor {
  const { review, link } = study;

  const draft = shallowRef<Calliper>();
  const isOpen = ref(false);

  const measurement = computed(() => getShiftMeasurement(review.machine));
  const measured = computed(() => measurement.value?.geometry);
  const recorded = computed(() => review.state.correctedShift ?? measured.value);
  const manualCalliper = computed(() => draft.value ?? review.state.correctedShift);
  const reviewReasons = computed(() => {
    if (manualCalliper.value)
      return study.reference.scan.orientationKnown
        ? []
        : [createDiagnostic('alignment.orientation-unknown')];
    return measurement.value?.reviewReasons ?? [];
  });

  function lookAt({ calliper, falx: [front, back] }: Calliper): void {
    link.crosshair = calliper[1];
    link.centre = scale(add(front, back), 0.5);
    link.fieldMm = FIELD_PER_FALX * distance(front, back);
  }

  function open(): void {
    review.dispatch({ type: 'request-shift' });
    isOpen.value = true;
  }

  const isVisible = computed(() => isOpen.value && recorded.value !== undefined);
  watch(isVisible, (visible) => visible && lookAt(recorded.value!));
  // The slice must not reappear by itself when a moved plane has been measured.
  watch(
    () => study.plane,
    () => (isOpen.value &&= review.state.correctedShift !== undefined),
  );

  return proxyRefs({
    reviewReasons,
    isMeasuring: computed(() => review.isMeasuring && review.machine.tracksShift),
    open,
    frame: computed(() =>
      isOpen.value && recorded.value ? computeSliceFromWorld(recorded.value) : undefined,
    ),
    calliper: computed(() => draft.value ?? recorded.value),
    traced: computed(() => measured.value?.traced ?? []),
    reading: computed(() =>
      manualCalliper.value ? measureCalliper(manualCalliper.value) : review.state.measuredShift,
    ),
    isCorrected: computed(() => manualCalliper.value !== undefined),
    close: () => void (isOpen.value = false),
    preview: (calliper: Calliper | undefined) => void (draft.value = calliper),
    commit(calliper: Calliper) {
      review.dispatch({ type: 'correct-shift', calliper });
      draft.value = undefined;
    },
  });
}
