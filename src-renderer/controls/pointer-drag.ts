export interface DragHandlers {
  /** `dx` and `dy` are CSS pixels since the last call. */
  readonly move: (event: PointerEvent, dx: number, dy: number) => void;
  /** `moved` is false for a click. */
  readonly end?: (event: PointerEvent, moved: boolean) => void;
  /** With it, Escape abandons the drag and calls this in place of `end`. */
  readonly cancel?: () => void;
  /** How far the pointer goes before a press becomes a drag. */
  readonly thresholdPx?: number;
}

/** Pointer movement below this distance is a click. */
const DRAG_THRESHOLD_PX = 3;

/** Follows the pointer from a `pointerdown` until it is released, wherever it goes. */
export function trackDrag(down: PointerEvent, handlers: DragHandlers): void {
  const { move, end, cancel, thresholdPx = DRAG_THRESHOLD_PX } = handlers;
  const listening = new AbortController();
  const options = { signal: listening.signal };
  let last = down;
  const onMove = (event: PointerEvent): void => {
    const dx = event.clientX - last.clientX;
    const dy = event.clientY - last.clientY;
    if (last === down && Math.hypot(dx, dy) < thresholdPx) return;
    last = event;
    move(event, dx, dy);
  };
  const onEnd = (event: PointerEvent): void => {
    listening.abort();
    end?.(event.type === 'pointerup' ? event : last, last !== down);
  };
  const onKey = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape' || !cancel) return;
    event.stopPropagation();
    listening.abort();
    cancel();
  };
  window.addEventListener('keydown', onKey, { ...options, capture: true });
  window.addEventListener('pointermove', onMove, { ...options, capture: true });
  window.addEventListener('pointerup', onEnd, options);
  window.addEventListener('pointercancel', onEnd, options);
}
