// Beam hardening raises the density under bone. After a craniectomy, the intact side looks denser.
import { convertVoxelsToMl, listMaskIndices } from '../volume/masks';
import { smooth } from '../volume/smooth';
import { rescaleImage } from './mask-tools';
import { getMirrorIndex, type MirrorPair } from './mirror-pair';

const MIN_BONE_HU = 150;
const MAX_BONE_HU = 1000;
/** The range of beam hardening, and the blurred bone from which it matters. */
const HARDENING_SIGMA_MM = 8;
const MIN_BLURRED_BONE_HU = 15;
/** The blurred bone of two intact sides differs by less than this ratio. */
const MAX_BONE_RATIO = 4;
/** A side has a defect if this much of the other side lies under bone that it lacks. */
const MIN_UNMATCHED_ML = 45;

/** The side of a head CT that lacks a large part of its skull. */
export function findDefectSide({ image, searched }: MirrorPair): 'left' | 'right' | undefined {
  const { data } = smooth(rescaleImage(image, MIN_BONE_HU, 1, MAX_BONE_HU), HARDENING_SIGMA_MM);
  const [nx] = image.shape;
  const unmatched = listMaskIndices(searched).filter(
    (index) =>
      data[index] >
      Math.max(MIN_BLURRED_BONE_HU, MAX_BONE_RATIO * data[getMirrorIndex(image, index)]),
  );
  const rightCount = unmatched.filter((index) => index % nx >= nx / 2).length;
  const rightExcessMl = convertVoxelsToMl(image, 2 * rightCount - unmatched.length);
  if (Math.abs(rightExcessMl) < MIN_UNMATCHED_ML) return undefined;
  return rightExcessMl > 0 ? 'left' : 'right';
}
