import type { Plane } from '@shared/geometry/plane';
import { settings } from '../../state/settings';
import type { Shortcut } from '../../state/shortcuts';
import { scaleToSubject } from '../../state/subject';
import { getPlaneParameters, withPlaneParameter, type PlaneParameters } from './plane-edits';

/** Degrees, or millimetres on an adult's head. */
const KEY_STEP = 0.2;

// The keys refer to screen directions, which depend on the display convention.
const getRightSign = (): number => (settings.convention === 'radiological' ? -1 : 1);
const getLeftSign = (): number => -getRightSign();

/** The shortcuts that move a plane in small steps, while `getPlane` returns one. */
export function createNudgeShortcuts(
  getPlane: () => Plane | undefined,
  commit: (plane: Plane, gesture: string) => void,
): Shortcut[] {
  const nudge = (name: keyof PlaneParameters, getSign: () => number) => (): void => {
    const plane = getPlane();
    const step = name === 'offset' ? scaleToSubject(KEY_STEP) : KEY_STEP;
    if (plane)
      commit(
        withPlaneParameter(plane, name, getPlaneParameters(plane)[name] + step * getSign()),
        name,
      );
  };
  return [
    { key: 'Q', label: 'Yaw anticlockwise', run: nudge('yaw', getRightSign) },
    { key: 'E', label: 'Yaw clockwise', run: nudge('yaw', getLeftSign) },
    { key: 'Shift+Q', label: 'Roll anticlockwise', run: nudge('roll', getLeftSign) },
    { key: 'Shift+E', label: 'Roll clockwise', run: nudge('roll', getRightSign) },
    { key: 'Shift+ArrowLeft', label: 'Shift left', run: nudge('offset', getLeftSign) },
    { key: 'Shift+ArrowRight', label: 'Shift right', run: nudge('offset', getRightSign) },
  ].map((shortcut) => ({ ...shortcut, repeats: true }));
}
