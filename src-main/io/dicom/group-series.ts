// Groups slices into the series that a user selects from, and assigns their IDs and UIDs.
import { hash } from 'node:crypto';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { IdentityAttribute } from '@shared/diagnostics/messages/dicom-selection';
import { findDifferingAttributes, getIdentityKey } from './header/identity';
import type { DicomImage, DicomSlice } from './header/slice';
import { chainAdjacentBlocks } from './stack/adjacent-blocks';
import { buildVolumeCandidates } from './stack/build-candidates';
import { joinBlockChain } from './stack/join';
import { groupIntoArrays } from './stack/lines';
import type { SliceBlock, VolumeCandidate } from './stack/stack';

/** Images of another patient or study that have the same series UID. */
export interface IdentityConflict {
  readonly imageCount: number;
  readonly attributes: IdentityAttribute[];
}

export interface DicomSeries extends VolumeCandidate {
  readonly id: string;
  readonly uid: string;
  readonly identityConflict?: IdentityConflict;
}

/** One CT whose blocks are stored as separate series. Its ID lists theirs, as in `2+3`. */
export interface JoinedSeries extends DicomSeries {
  readonly parts: readonly DicomSeries[];
}

/** Two single images are likely to be two different series. */
const MIN_MERGED_SLICES = 3;

/** A segmentation, structure set or dose is derived from another series, so it is not a default. */
export const isCompanionSeries = ({ slices: [{ image }] }: VolumeCandidate): boolean =>
  Boolean(image.segmentation) || image.isStructureSet || image.modality === 'RTDOSE';

/** The outlines of Midplane's findings are a result. They are read only when they are named. */
export const isOwnFindingsSeries = ({ slices: [{ image }] }: VolumeCandidate): boolean =>
  Boolean(image.segmentation?.isOwnFindings);

/** Equal for images with the same series UID, patient and study. */
export const getSeriesKey = ({ seriesUid, identity }: DicomImage): string =>
  `${seriesUid}\0${getIdentityKey(identity)}`;

/** A series' UID with a digest of its patient and study, which is unique even if the UID is not. */
export function getQualifiedUid({ uid, slices }: Pick<DicomSeries, 'uid' | 'slices'>): string {
  const digest = hash('sha256', getIdentityKey(slices[0].image.identity)).slice(0, 8);
  return uid.includes('#') ? uid : `${uid}#${digest}`;
}

const isSingleImage = ([{ image }, ...others]: readonly DicomSlice[]): boolean =>
  others.length === 0 && !image.segmentation && !image.isStructureSet;

/** The slices as one volume, if all of them belong to it. */
function mergeSingleImageSeries(slices: readonly DicomSlice[]): VolumeCandidate | undefined {
  if (slices.length < MIN_MERGED_SLICES) return undefined;
  const [{ stack, slices: usedSlices }] = buildVolumeCandidates(slices);
  if (!stack || usedSlices.length < slices.length) return undefined;
  const instanceNumbers = new Set(slices.map(({ image }) => image.instanceNumber));
  if (stack.frames.length > 1 && instanceNumbers.size < slices.length) return undefined;
  const warning = createDiagnostic('dicom.single-image-series-merged', {
    imageCount: slices.length,
  });
  return { slices: usedSlices, stack: { ...stack, warnings: [...stack.warnings, warning] } };
}

/** The volumes of each series. Some anonymisers give each image its own series and study UID. */
function groupVolumesBySeries(slices: readonly DicomSlice[]): VolumeCandidate[][] {
  const series = groupIntoArrays(slices, ({ image }) => getSeriesKey(image));
  const singleImages = series.filter(isSingleImage).flat();
  const imagesByStudy = Map.groupBy(singleImages, ({ image }) => image.studyUid);
  const getMergeKey = ({ image }: DicomSlice): string => {
    const isStudyShared = imagesByStudy.get(image.studyUid)?.length !== 1;
    return [
      image.visitKey,
      image.seriesNumber,
      image.seriesName,
      isStudyShared && image.studyUid,
    ].join();
  };
  const merged = groupIntoArrays(singleImages, getMergeKey).flatMap(
    (group) => mergeSingleImageSeries(group) ?? [],
  );
  const mergedSlices = new Set(merged.flatMap((candidate) => candidate.slices));
  return [
    ...series.filter(([first]) => !mergedSlices.has(first)).map(buildVolumeCandidates),
    ...merged.map((candidate) => [candidate]),
  ];
}

/** a to z, then aa, ab and so on. */
const formatLetterSuffix = (index: number): string =>
  (index < 26 ? '' : formatLetterSuffix(Math.floor(index / 26) - 1)) +
  String.fromCharCode(97 + (index % 26));

const getLowestSeriesUid = ({ slices }: VolumeCandidate): string =>
  slices.map(({ image }) => image.seriesUid).reduce((a, b) => (a < b ? a : b));

const getSeriesNumber = ({ slices }: VolumeCandidate): number => slices[0].image.seriesNumber ?? 0;

const getImages = (volumes: readonly VolumeCandidate[]): DicomImage[] => [
  ...new Set(volumes.flatMap(({ slices }) => slices.map(({ image }) => image))),
];

/** Assigns UIDs to the volumes of each patient and study that use one series UID. */
function assignUids(groups: readonly VolumeCandidate[][]): Omit<DicomSeries, 'id'>[] {
  const attributes = findDifferingAttributes(
    groups.map(([{ slices }]) => slices[0].image.identity),
  );
  const totalImageCount = getImages(groups.flat()).length;
  return groups.flatMap((volumes) => {
    const imageCount = totalImageCount - getImages(volumes).length;
    return volumes.map((candidate, index) => {
      const uid = getLowestSeriesUid(candidate) + (index ? `/${index + 1}` : '');
      const series = { ...candidate, uid };
      if (groups.length === 1) return series;
      return {
        ...series,
        uid: getQualifiedUid(series),
        identityConflict: { imageCount, attributes },
      };
    });
  });
}

/** `includesSlice` selects the series that contain such a slice, before IDs are assigned. */
export function groupSlicesIntoSeries(
  slices: readonly DicomSlice[],
  includesSlice: (slice: DicomSlice) => boolean = () => true,
): DicomSeries[] {
  const selected = groupVolumesBySeries(slices).filter((volumes) =>
    volumes.some((candidate) => candidate.slices.some(includesSlice)),
  );
  const sorted = groupIntoArrays(selected, ([first]) => getLowestSeriesUid(first))
    .flatMap(assignUids)
    .sort((a, b) => getSeriesNumber(a) - getSeriesNumber(b));
  return groupIntoArrays(sorted, getSeriesNumber).flatMap((sameNumber) =>
    sameNumber.map((series, index) => ({
      ...series,
      id: getSeriesNumber(series) + (sameNumber.length > 1 ? formatLetterSuffix(index) : ''),
    })),
  );
}

const isCtBlock = (series: DicomSeries): series is DicomSeries & SliceBlock => {
  const { stack, slices, identityConflict } = series;
  const [{ technique, image }] = slices;
  return Boolean(
    stack && !stack.join && !identityConflict && technique && image.frameOfReferenceUid,
  );
};

/** The CT series that are adjacent blocks of one patient, study and frame of reference. */
export const joinAdjacentSeries = (series: readonly DicomSeries[]): JoinedSeries[] =>
  groupIntoArrays(
    series.filter(isCtBlock),
    ({ slices: [{ image }] }) => `${getIdentityKey(image.identity)} ${image.frameOfReferenceUid}`,
  )
    .flatMap((blocks) => chainAdjacentBlocks(blocks))
    .filter((parts) => parts.length > 1)
    .map((parts) => ({
      ...joinBlockChain(parts),
      id: parts.map(({ id }) => id).join('+'),
      uid: parts.map(({ uid }) => uid).join('+'),
      parts,
    }));
