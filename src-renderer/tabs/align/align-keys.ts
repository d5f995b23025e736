import { useShortcuts } from '../../state/shortcuts';
import type { Study } from '../../state/study';
import type { BoxEditor } from './box-editor';
import type { MidlinePoints } from './midline-points';
import { createNudgeShortcuts } from './nudge-keys';
import type { PlaneEditor } from './plane-editor';
import { createUndoShortcuts } from '../../review/undo-shortcuts';

export function useAlignKeys(
  study: Study,
  editor: PlaneEditor,
  midline: MidlinePoints,
  box: BoxEditor,
): void {
  const { review } = study;
  const withPlane = (run: () => unknown) => () => review.hasPlane && run();
  const undo = (): void => (midline.points.length > 0 ? midline.removeLast() : review.undo());

  useShortcuts('Review', [
    {
      key: 'A',
      label: 'Accept',
      command: 'accept',
      run: withPlane(() => review.decide('accepted')),
    },
    {
      key: 'X',
      label: 'Reject',
      command: 'reject',
      run: withPlane(() => review.decide('rejected')),
    },
    ...createUndoShortcuts(undo, review.redo),
    { key: 'R', label: 'Refine from here', command: 'refine-plane', run: withPlane(editor.refine) },
    { key: 'Shift+R', label: 'Reset to automatic', command: 'reset-plane', run: editor.reset },
  ]);
  useShortcuts('Move the plane', [
    ...createNudgeShortcuts(() => (review.hasPlane ? study.plane : undefined), editor.commit),
    { key: 'P', label: 'Click midline points', run: midline.toggle },
    { key: 'Backspace', label: 'Remove the last point', run: midline.removeLast },
    { key: 'B', label: 'Draw a box to search in', run: box.toggle },
    {
      key: 'Escape',
      label: 'Stop clicking or drawing',
      run: () => (box.drawing ? box : midline).stop(),
    },
  ]);
}
