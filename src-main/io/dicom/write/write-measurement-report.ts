// Writes a measurement report (PS3.16 TID 1500) as an Enhanced SR, which most archives store.
import type { Scan } from '../../scans/scan';
import { getInstalledVersion } from '../../shipped/installation';
import { CONCEPTS, PRIVATE_SCHEME_ATTRIBUTES } from './codes';
import {
  createCodeContent,
  createConceptModifier,
  createContainer,
  createImageContent,
  createTextContent,
  createUidContent,
  withRelationship,
  type ContentItem,
  type ContentItems,
} from './content-items';
import { toTaggedDataSet, type KeywordAttributes } from './encode';
import { MANUFACTURER_NAME } from './own-output';
import {
  writeResultSeries,
  type ResultInstance,
  type ResultSeriesOptions,
  type WrittenResultSeries,
} from './result-series';
import type { DecodedHeader } from './source-header';
import { createImageReference } from './source-images';
import { deriveUid } from './uids';

export interface MeasurementGroup {
  /** What a viewer lists it as, such as "Finding 1". */
  readonly name: string;
  readonly trackingUid: string;
  /** 1411 for a group that refers to a segment, and otherwise 1501. */
  readonly templateId: '1411' | '1501';
  readonly items: ContentItems;
}

type ReferencedSeries = Pick<WrittenResultSeries, 'seriesUid' | 'instances'>;

const ENHANCED_SR = '1.2.840.10008.5.1.4.1.1.88.22';

const toContext = (item: ContentItem): ContentItem => withRelationship('HAS OBS CONTEXT', item);
const toModifier = (item: ContentItem): ContentItem => withRelationship('HAS CONCEPT MOD', item);

const createGroupContent = ({
  name,
  trackingUid,
  templateId,
  items,
}: MeasurementGroup): ContentItem =>
  createContainer(
    CONCEPTS.measurementGroup,
    [
      toContext(createTextContent(CONCEPTS.trackingId, name)),
      toContext(createUidContent(CONCEPTS.trackingUid, trackingUid)),
      ...items,
    ],
    templateId,
  );

function createReportContent(
  groups: readonly MeasurementGroup[],
  images: ReferencedSeries['instances'],
): ContentItem {
  const imageGroup = createContainer(
    CONCEPTS.imageLibraryGroup,
    images.map((image) => createImageContent(undefined, image)),
  );
  return createContainer(
    CONCEPTS.measurementReport,
    [
      createConceptModifier(CONCEPTS.language, CONCEPTS.english),
      toContext(createCodeContent(CONCEPTS.observerType, CONCEPTS.device)),
      toContext(createUidContent(CONCEPTS.deviceUid, deriveUid('device'))),
      toContext(
        createTextContent(
          CONCEPTS.deviceName,
          `${MANUFACTURER_NAME} (research use only, not for diagnosis)`,
        ),
      ),
      createConceptModifier(CONCEPTS.procedureReported, CONCEPTS.imagingProcedure),
      createContainer(CONCEPTS.imageLibrary, [images.length > 0 && imageGroup], '1600'),
      createContainer(CONCEPTS.imagingMeasurements, [
        toModifier(createTextContent(CONCEPTS.algorithmName, MANUFACTURER_NAME)),
        toModifier(createTextContent(CONCEPTS.algorithmVersion, getInstalledVersion())),
        ...groups.map(createGroupContent),
      ]),
    ],
    '1500',
  );
}

function getSourceSeries({ dicom, identity }: Scan): ReferencedSeries | undefined {
  const instances =
    dicom?.frames[0].instances.filter(({ classUid, instanceUid }) => classUid && instanceUid) ?? [];
  return identity?.seriesUid && instances.length > 0
    ? { seriesUid: identity.seriesUid, instances }
    : undefined;
}

const createEvidenceItem = ({ seriesUid, instances }: ReferencedSeries): KeywordAttributes => ({
  SeriesInstanceUID: seriesUid,
  ReferencedSOPSequence: instances.map(createImageReference),
});

/** `resultSeries` holds the objects that `groups` refer to, besides the source's images. */
export function writeMeasurementReport(
  output: string,
  groups: readonly MeasurementGroup[],
  resultSeries: readonly ReferencedSeries[],
  options: ResultSeriesOptions,
): Promise<WrittenResultSeries> {
  const sourceSeries = getSourceSeries(options.source);
  const createInstances = (_: DecodedHeader, studyUid: string): ResultInstance[] => [
    {
      attributes: toTaggedDataSet({
        ...PRIVATE_SCHEME_ATTRIBUTES,
        ...createReportContent(groups, sourceSeries?.instances ?? []),
        Modality: 'SR',
        CompletionFlag: 'COMPLETE',
        // A verified report needs the name of its observer, which Midplane does not know.
        VerificationFlag: 'UNVERIFIED',
        ReferencedPerformedProcedureStepSequence: [],
        PerformedProcedureCodeSequence: [],
        CurrentRequestedProcedureEvidenceSequence: {
          StudyInstanceUID: studyUid,
          ReferencedSeriesSequence: [sourceSeries ?? [], resultSeries]
            .flat()
            .map(createEvidenceItem),
        },
      }),
    },
  ];
  return writeResultSeries(
    output,
    { product: 'measurements', classUid: ENHANCED_SR, createInstances },
    options,
  );
}
