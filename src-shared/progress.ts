/**
 * Receives the current step and the completed fraction, from 0 to 1. It throws `CancelledError` to
 * cancel.
 */
export type Progress = (step: string, fraction: number) => void;

export const ignoreProgress: Progress = () => undefined;

/** Maps a subtask's progress onto the range `from` to `to` of its parent's. */
export const scaleProgress =
  (progress: Progress, from: number, to: number): Progress =>
  (step, fraction) =>
    progress(step, from + (to - from) * fraction);
