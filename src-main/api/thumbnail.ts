import { createAffine } from '@shared/geometry/affine';
import { getGridCentre, getGridCorners } from '@shared/geometry/grid';
import { add } from '@shared/geometry/vector';
import { findLabelledPoint } from '@shared/geometry/labelled-point';
import { resample } from '../core/resample/resample';
import { getFrame, getScaling, type Volume } from '../core/volume/volume';
import { getInitialFrame } from './scan-frame';
import { computeInitialWindow } from './initial-window';

const SIZE_PX = 96;

/**
 * The middle axial slice in radiological convention: anterior at the top, patient's right on the
 * left.
 */
export function createThumbnail(
  volume: Volume,
  isLabels = false,
): { width: number; height: number; pixels: Uint8Array } {
  const frame = getFrame(volume, getInitialFrame(volume));
  const [right, front, middle] = getGridCentre(volume);
  // The middle slice of a lesion map is usually empty, so use one that contains a label.
  const labelled = isLabels ? findLabelledPoint({ ...frame, ...getScaling(frame) }) : undefined;
  const centre = [right, front, labelled?.[2] ?? middle] as const;
  const cornerOffsetsMm = getGridCorners(volume).flatMap(([x, y]) => [
    x - centre[0],
    y - centre[1],
  ]);
  const halfWidthMm = Math.max(...cornerOffsetsMm, 1);
  const pixelMm = (2 * halfWidthMm) / (SIZE_PX - 1);
  const affine = createAffine<'voxel', 'world'>(
    [-pixelMm, 0, 0],
    [0, -pixelMm, 0],
    [0, 0, pixelMm],
    add(centre, [halfWidthMm, halfWidthMm, 0]),
  );
  const { data } = resample(
    frame,
    { shape: [SIZE_PX, SIZE_PX, 1], affine },
    { interpolation: isLabels ? 'nearest' : 'linear', type: 'float32' },
  );
  const [black, white] = computeInitialWindow(frame);
  const grey = Uint8ClampedArray.from(data, (value) => (255 * (value - black)) / (white - black));
  return { width: SIZE_PX, height: SIZE_PX, pixels: new Uint8Array(grey.buffer) };
}
