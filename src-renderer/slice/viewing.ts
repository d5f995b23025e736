import type { Vec3 } from '@shared/geometry/vector';
import { reactive, shallowRef } from 'vue';
import type { GreyWindow } from './grey-window';
import type { Slab } from './sample-section';

/** What the left button does. */
export type Tool = 'crosshair' | 'window' | 'pan' | 'zoom' | 'ruler';

/** How every slice view looks and behaves. */
export const viewing = reactive({
  tool: 'crosshair' as Tool,
  showCrosshair: true,
  /** On an adult's head. A view scales it to its subject. */
  slabMm: 0,
  slabMode: 'mean' as Slab['mode'],
});

export interface Probe {
  /** In the frame of the view under the cursor. */
  readonly position: Vec3;
  readonly anatomical: boolean;
  readonly value: number;
  readonly hounsfield: boolean;
  readonly window: GreyWindow;
  readonly overlays: readonly { readonly name: string; readonly value: number }[];
}

/** What lies under the cursor, for the status bar. */
export const probe = shallowRef<Probe>();
