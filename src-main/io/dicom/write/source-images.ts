// Where a scan's DICOM images lie in its grid, for the objects that refer to them.
import {
  RAS_FROM_LPS,
  composeAffines,
  invertAffine,
  transformPoint,
} from '@shared/geometry/affine';
import type { Scan } from '../../scans/scan';
import { shiftPlacement } from '../header/placement';
import type { SourceImage } from '../source';
import type { KeywordAttributes } from './encode';
import { createSourceImageItems } from './image-attributes';

export interface LocatedImage extends SourceImage {
  /** Its third voxel coordinate, which is fractional if the slices are unevenly spaced. */
  readonly depth: number;
}

/** In pixels. It covers the rounding of positions in headers. */
const MAX_CORNER_ERROR = 0.25;

/** Undefined unless every image has the rows and columns of the grid, as a mosaic does not. */
export function locateSourceImages({ dicom, volume }: Scan): LocatedImage[] | undefined {
  const voxelFromLps = composeAffines(invertAffine(volume.affine), RAS_FROM_LPS);
  const [columns, rows] = volume.shape;
  const liesOnGrid = ({ placement }: SourceImage): boolean =>
    [
      [0, 0],
      [columns, rows],
    ].every(([column, row]) => {
      const [x, y] = transformPoint(voxelFromLps, shiftPlacement(placement, column, row).position);
      return Math.hypot(x - column, y - row) < MAX_CORNER_ERROR;
    });
  if (!dicom?.images?.every(liesOnGrid)) return undefined;
  return dicom.images.map((image) => ({
    ...image,
    depth: transformPoint(voxelFromLps, image.placement.position)[2],
  }));
}

export const createImageReference = ({
  classUid,
  instanceUid,
  frameNumber,
}: Omit<SourceImage, 'placement'>): KeywordAttributes => ({
  ReferencedSOPClassUID: classUid,
  ReferencedSOPInstanceUID: instanceUid,
  ReferencedFrameNumber: frameNumber,
});

/** The Common Instance Reference module's item for the scan's images, if it has any. */
export function createSeriesReference({ dicom, identity }: Scan): KeywordAttributes | undefined {
  const images = dicom && createSourceImageItems(dicom.frames[0]);
  if (!images || !identity?.seriesUid) return undefined;
  return { SeriesInstanceUID: identity.seriesUid, ReferencedInstanceSequence: images };
}
