import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, withFileContext } from '@shared/errors';
import { norm, vec3 } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import type { OrganSelectionOptions } from '@shared/schemas/body-options';
import { isHounsfield } from '../../core/volume/hounsfield';
import { withSigns } from '../../core/body/frame';
import { binariseMask, createLabelMask, extractMask } from '../../core/body/labels';
import { findLabelValues } from '../../core/volume/labels';
import { segmentLargestObject } from '../../core/body/largest-object';
import { createOrgan, type Organ } from '../../core/body/organ';
import { pickBone } from '../../core/body/pick/pick-bone';
import { orientOrgan, type OrientedOrgan } from '../../core/body/oriented-organ';
import { MIN_BONE_HU, SKULL_THRESHOLD_HU, segmentSkull } from '../../core/body/skull';
import { containsSkull } from '../../core/volume/head-detection';
import type { Scan } from '../../io/scans/scan';
import { checkScanOrientation } from '../alignment/detect-plane';

/** The selection options, with the mask loaded. */
export interface OrganSelection extends Omit<OrganSelectionOptions, 'mask'> {
  readonly mask?: Scan;
  /** If nothing else is selected in a head CT, select the skull instead of the whole head. */
  readonly prefersSkull?: boolean;
}

type OrganProperties = Pick<Organ, 'isCt' | 'reviewReasons'>;

function selectFromLabelMap(
  { volume }: Scan,
  labels: number[],
  properties: OrganProperties,
): Organ {
  if (labels.length > 1) {
    throw new InputError(createDiagnostic('body.label-required', { labels }));
  }
  return createOrgan(volume, binariseMask(volume), { ...properties, outlineOnly: true });
}

function selectFromSeeds(
  scan: Scan,
  selection: OrganSelection,
  properties: OrganProperties,
  progress: Progress,
): Organ {
  const { seeds = [], excludes = [], threshold } = selection;
  const joints = selection.joints !== false && (excludes.length > 0 || properties.isCt);
  const picked = pickBone(
    scan.volume,
    { seeds, excludes, threshold, joints, isCt: properties.isCt },
    progress,
  );
  const reviewReasons = [...properties.reviewReasons, ...picked.reviewReasons];
  return createOrgan(scan.volume, picked.mask, {
    ...properties,
    threshold: picked.threshold,
    reviewReasons,
  });
}

export async function selectOrgan(
  scan: Scan,
  selection: OrganSelection,
  progress: Progress = ignoreProgress,
): Promise<Organ> {
  const { volume } = scan;
  const { label, mask, threshold } = selection;
  const isNotLabelMap = label !== undefined && !findLabelValues((mask ?? scan).volume);
  const reviewReasons = [
    ...(isNotLabelMap ? [createDiagnostic('body.not-label-map')] : []),
    ...checkScanOrientation(scan),
  ];
  const properties = { isCt: isHounsfield(scan.volume), reviewReasons };
  return withFileContext((mask ?? scan).path, () => {
    if (mask) return createOrgan(volume, extractMask(mask.volume, label), properties);
    if (label !== undefined) {
      return createOrgan(volume, createLabelMask(volume, label), {
        ...properties,
        outlineOnly: true,
      });
    }
    if (selection.seeds?.length) return selectFromSeeds(scan, selection, properties, progress);
    const labels = threshold === undefined ? findLabelValues(volume) : undefined;
    if (labels) return selectFromLabelMap(scan, labels, properties);
    const boneHu = threshold ?? SKULL_THRESHOLD_HU;
    const isBoneLevel = boneHu >= MIN_BONE_HU;
    if (selection.prefersSkull && isBoneLevel && properties.isCt && containsSkull(volume)) {
      return createOrgan(volume, segmentSkull(volume, boneHu), {
        ...properties,
        threshold: boneHu,
      });
    }
    const largest = segmentLargestObject(volume, properties.isCt, threshold);
    return createOrgan(volume, largest.mask, { ...properties, threshold: largest.threshold });
  });
}

/** An organ within these limits of the file's origin and axes was written in its body frame. */
const MAX_CENTRE_OFFSET_MM = 2;
const MIN_AXIS_COSINE = 0.95;

/**
 * The organ in a reference file. One that was written in its body frame keeps the file's axis
 * signs.
 */
export async function selectReferenceOrgan(scan: Scan, label?: number): Promise<OrientedOrgan> {
  const hasSeveralLabels = label !== undefined && (findLabelValues(scan.volume)?.length ?? 0) > 1;
  const organ = orientOrgan(await selectOrgan(scan, hasSeveralLabels ? { label } : {}));
  const { axes, centre } = organ.frame;
  const isInBodyFrame =
    norm(centre) < MAX_CENTRE_OFFSET_MM &&
    axes.every((axis, i) => Math.abs(axis[i]) > MIN_AXIS_COSINE);
  if (!isInBodyFrame) return organ;
  return {
    ...organ,
    frame: withSigns(
      organ.frame,
      vec3((i) => Math.sign(axes[i][i])),
    ),
  };
}
