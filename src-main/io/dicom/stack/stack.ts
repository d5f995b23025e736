import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import type { DicomSlice } from '../header/slice';
import type { FrameStack } from './frames';
import type { StackGeometry } from './geometry';

/** Blocks whose pixels do not share one lattice, so that some must be interpolated. */
export interface BlockJoin {
  /** In ascending order along the normal. */
  readonly blocks: readonly SliceStack[];
  /**
   * The source of each slice of the joined volume. `slice` is absent for a tilted block, which is
   * interpolated.
   */
  readonly sliceSources: readonly { readonly block: number; readonly slice?: number }[];
}

/** The first and last slice of a segmentation's grid that one of its frames fills. */
export type SliceSpan = readonly [first: number, last: number];

/** The slices of one volume. */
export interface SliceStack extends FrameStack {
  readonly geometry: StackGeometry;
  readonly join?: BlockJoin;
  /**
   * For a segmentation, one span for each slice of `frames[0]`. Several slices may share a
   * position.
   */
  readonly spans?: readonly SliceSpan[];
  /** Restricts a segmentation or structure set to the segment with this label. */
  readonly selectedSegment?: number;
}

/** One entry in the list of series: a volume, or images that form none and the reason. */
export interface VolumeCandidate {
  readonly slices: readonly DicomSlice[];
  readonly stack?: SliceStack;
  readonly unusable?: Diagnostic;
  /** True for images that are not intended as a volume, such as a localiser or a screen capture. */
  readonly incidental?: boolean;
}

/** A candidate that is a volume. */
export interface SliceBlock extends VolumeCandidate {
  readonly stack: SliceStack;
}

export const getSliceCount = (stack: SliceStack): number => stack.frames[0].length;
