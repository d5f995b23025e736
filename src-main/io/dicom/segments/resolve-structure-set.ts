// An RT structure set has no grid of its own, so it takes the grid of the series that it references.
import { isCompanionSeries, type DicomSeries } from '../group-series';
import { findDifferingAttributes } from '../header/identity';
import type { DicomImage } from '../header/slice';

/** Planning systems drop attributes and may start a new study, so only stated patient values count. */
const isSamePatient = ({ identity: a }: DicomImage, { identity: b }: DicomImage): boolean =>
  findDifferingAttributes([a, b]).every(
    (attribute) => attribute === 'StudyInstanceUID' || !a[attribute] || !b[attribute],
  );

/** Anonymisers can break the series reference. The only volume in the frame of reference then serves. */
function findReferencedSeries(
  structureSet: DicomImage,
  candidates: readonly DicomSeries[],
): DicomSeries | undefined {
  const { referencedSeriesUid, frameOfReferenceUid } = structureSet;
  const volumes = candidates.filter(
    (series) =>
      series.stack &&
      !isCompanionSeries(series) &&
      isSamePatient(structureSet, series.slices[0].image),
  );
  const sameFrame = volumes.filter(
    ({ slices: [{ image }] }) =>
      frameOfReferenceUid && image.frameOfReferenceUid === frameOfReferenceUid,
  );
  return (
    volumes.find(({ slices }) =>
      slices.some(({ image }) => image.seriesUid === referencedSeriesUid),
    ) ?? (sameFrame.length === 1 ? sameFrame[0] : undefined)
  );
}

export const isUnresolvedStructureSet = ({ slices, stack }: DicomSeries): boolean =>
  slices[0].image.isStructureSet && !stack;

/** Gives a structure set the grid of its series among `candidates`. Other series are unchanged. */
export function resolveStructureSet(
  series: DicomSeries,
  candidates: readonly DicomSeries[],
): DicomSeries {
  if (!isUnresolvedStructureSet(series)) return series;
  const [slice] = series.slices;
  const referenced = findReferencedSeries(slice.image, candidates)?.stack;
  if (!referenced) return series;
  const { placement } = referenced.frames[0][0];
  const stack = {
    frames: [[{ ...slice, placement }]],
    geometry: referenced.geometry,
    warnings: [],
  };
  return { ...series, stack, unusable: undefined, incidental: undefined };
}
