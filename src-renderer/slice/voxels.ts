import type { Space } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';

/** A `DisplayVolume`, a mask or any array on a grid. Keep it out of deep reactivity: hold it in a `shallowRef`. */
export interface Voxels extends Grid<Space> {
  readonly data: ArrayLike<number>;
  /** A voxel's value is `stored × slope + intercept`. */
  readonly slope?: number;
  readonly intercept?: number;
  /** The values to show as black and white at first. */
  readonly window?: readonly [number, number];
  readonly hounsfield?: boolean;
  /** Copies and frames of one scan carry the same object here, and so share a window and a link. */
  readonly identity?: object;
  /** The study's reference, whose link and fit its views share. */
  readonly reference?: Voxels;
  /** For thick slices: a reactive getter of the same scan, interpolated along its anatomy. */
  readonly getInterpolated?: () => Voxels | undefined;
  /** For a label map: its values other than 0, in order. They are never blended. */
  readonly labels?: readonly number[];
  /** Left and right have been exchanged in it. */
  readonly mirrored?: boolean;
  /** False when the file does not say which side is the patient's left. */
  readonly orientationKnown?: boolean;
}

/** Memoises `compute` per volume, in a WeakMap. */
export function memoisePerVolume<T>(compute: (volume: Voxels) => T): (volume: Voxels) => T {
  const cache = new WeakMap<object, T>();
  return (volume) => {
    const key = volume.identity ?? volume.data;
    if (!cache.has(key)) cache.set(key, compute(volume));
    return cache.get(key)!;
  };
}
