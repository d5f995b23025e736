import { computeAutoWindow } from '@shared/scans/auto-window';
import { reactive } from 'vue';
import { memoisePerVolume, type Voxels } from './voxels';

export interface GreyWindow {
  level: number;
  width: number;
}

export const CT_WINDOWS = {
  Brain: { level: 40, width: 80 },
  Stroke: { level: 35, width: 30 },
  'Soft tissue': { level: 50, width: 400 },
  Bone: { level: 600, width: 2800 },
} as const satisfies Record<string, GreyWindow>;

/** The automatic window's ends, also for CT and for volumes that bring no window with them. */
export const getValueRange = memoisePerVolume((volume): { low: number; high: number } => {
  const [low, high] = computeAutoWindow(volume) ?? [0, 1];
  return { low, high };
});

export function getFullWindow(volume: Voxels): GreyWindow {
  const { low, high } = getValueRange(volume);
  return { level: (low + high) / 2, width: high - low };
}

export function getDefaultWindow(volume: Voxels): GreyWindow {
  if (volume.hounsfield) return { ...CT_WINDOWS.Brain };
  if (!volume.window) return getFullWindow(volume);
  const [black, white] = volume.window;
  return { level: (black + white) / 2, width: white - black || 1 };
}

/** The window that every view of this volume shares. Assign to its fields to change it. */
export const getGreyWindow = memoisePerVolume((volume): GreyWindow =>
  reactive(getDefaultWindow(volume)),
);

/** Dragging by this many pixels changes the width by a factor of e, or the level by one width. */
const DRAG_PX = 250;

export function dragWindow(window: GreyWindow, dx: number, dy: number): void {
  window.level += (dy / DRAG_PX) * window.width;
  window.width *= Math.exp(dx / DRAG_PX);
}
