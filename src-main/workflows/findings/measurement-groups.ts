// The content of the measurement report: one group for each thing that was measured.
import { formatDiagnostics } from '@shared/diagnostics/format';
import { getReviewReasons } from '@shared/diagnostics/quality';
import { invertAffine, transformPoint, type Point } from '@shared/geometry/affine';
import { describeFinding } from '@shared/results/asymmetry-result';
import type { Side } from '@shared/results/midline-result';
import type { RegionRow } from '@shared/results/region-result';
import { describePlane } from '../../core/plane/assess-plane';
import { CONCEPTS, UNITS, getRegionConcept, type CodedConcept } from '../../io/dicom/write/codes';
import {
  createCodeContent,
  createConceptModifier,
  createImageContent,
  createNumericContent,
  createPointContent,
  createTextContent,
  createUidContent,
  withRelationship,
  type ContentItem,
  type ContentItems,
  type ImageReference,
} from '../../io/dicom/write/content-items';
import { locateSourceImages } from '../../io/dicom/write/source-images';
import type { MeasurementGroup } from '../../io/dicom/write/write-measurement-report';
import type { Scan } from '../../io/scans/scan';
import { deriveTrackingUid, type FindingSegmentation } from './finding-segmentation';
import type { KeyImage } from './key-images';
import { assessFinding, type Assessment, type StudyFindings } from './measure-findings';

export interface ReportContext {
  /** The DICOM series that the measurements are tied to. */
  readonly images: Scan;
  readonly isHounsfield: boolean;
  readonly keyImages: ReadonlyMap<KeyImage['subject'], ImageReference>;
  readonly segmentation?: FindingSegmentation;
}

const SIDES = ['left', 'right'] as const;

function createAssessmentContent({ quality, isChecked }: Assessment): ContentItems {
  const reasons = formatDiagnostics(getReviewReasons(quality), {
    frontEnd: 'cli',
    hidePatientDetails: true,
  });
  return [
    createCodeContent(CONCEPTS.verdict, CONCEPTS[quality.verdict]),
    createCodeContent(CONCEPTS.humanCheck, isChecked ? CONCEPTS.accepted : CONCEPTS.unchecked),
    reasons !== '' && createTextContent(CONCEPTS.comment, reasons),
  ];
}

const createSiteContent = (site: CodedConcept, side?: Side): ContentItem =>
  createConceptModifier(CONCEPTS.findingSite, site, [
    side && createConceptModifier(CONCEPTS.laterality, CONCEPTS[side]),
  ]);

function createKeyImageSource(
  { keyImages }: ReportContext,
  subject: KeyImage['subject'],
): ContentItem | undefined {
  const image = keyImages.get(subject);
  return (
    image &&
    withRelationship('INFERRED FROM', createImageContent(CONCEPTS.sourceOfMeasurement, image))
  );
}

/** A point on the image that is nearest to it. */
function createPointSource(
  { images }: ReportContext,
  point: Point<'world'>,
): ContentItem | undefined {
  const [x, y, z] = transformPoint(invertAffine(images.volume.affine), point);
  const [columns, rows] = images.volume.shape;
  const nearest = locateSourceImages(images)?.toSorted(
    (a, b) => Math.abs(a.depth - z) - Math.abs(b.depth - z),
  )[0];
  if (!nearest || x < 0 || y < 0 || x > columns - 1 || y > rows - 1) return undefined;
  return withRelationship('INFERRED FROM', createPointContent(nearest, x + 0.5, y + 0.5));
}

const createGroup = (
  { images }: ReportContext,
  name: string,
  items: ContentItems,
): MeasurementGroup => ({
  name,
  trackingUid: deriveTrackingUid(images, name),
  templateId: '1501',
  items,
});

function createPlaneGroup(
  context: ReportContext,
  alignment: StudyFindings['alignment'],
): MeasurementGroup {
  const { yaw, roll } = describePlane(alignment.plane).angles;
  return createGroup(context, 'Symmetry plane', [
    createSiteContent(CONCEPTS.brain),
    createNumericContent(CONCEPTS.yaw, yaw, UNITS.degree),
    createNumericContent(CONCEPTS.roll, roll, UNITS.degree),
    createNumericContent(CONCEPTS.pitch, alignment.pitchDeg ?? 0, UNITS.degree),
    ...createAssessmentContent(alignment),
  ]);
}

function createShiftGroup(
  context: ReportContext,
  shift: NonNullable<StudyFindings['shift']>,
): MeasurementGroup {
  const { reading, geometry } = shift;
  const uncertaintyMm = reading?.uncertaintyMm;
  return createGroup(context, 'Midline shift', [
    createSiteContent(CONCEPTS.brain),
    reading &&
      createNumericContent(CONCEPTS.midlineShift, reading.shiftMm, UNITS.millimetre, [
        uncertaintyMm !== undefined &&
          withRelationship(
            'HAS PROPERTIES',
            createNumericContent(CONCEPTS.uncertainty, uncertaintyMm, UNITS.millimetre),
          ),
        geometry && createPointSource(context, geometry.calliper[1]),
        createKeyImageSource(context, 'shift'),
      ]),
    reading && createCodeContent(CONCEPTS.shiftDirection, CONCEPTS[reading.towards]),
    ...createAssessmentContent(shift),
  ]);
}

function createFindingGroup(
  context: ReportContext,
  asymmetry: StudyFindings['asymmetry'],
  index: number,
): MeasurementGroup {
  const { images, segmentation } = context;
  const finding = asymmetry.result.findings[index];
  const segmentNumber = segmentation?.segmentNumbers.get(index + 1);
  const seriesUid = images.identity?.seriesUid;
  const segmentItems =
    segmentation && segmentNumber && seriesUid
      ? [
          createImageContent(CONCEPTS.referencedSegment, segmentation.instances[0], segmentNumber),
          createUidContent(CONCEPTS.sourceSeries, seriesUid),
        ]
      : [];
  return {
    name: `Finding ${index + 1}`,
    trackingUid: deriveTrackingUid(images, finding),
    templateId: segmentItems.length > 0 ? '1411' : '1501',
    items: [
      createCodeContent(CONCEPTS.finding, CONCEPTS.asymmetry),
      ...segmentItems,
      createSiteContent(
        getRegionConcept(finding.region),
        finding.sideCertain ? finding.side : undefined,
      ),
      createNumericContent(CONCEPTS.volume, finding.volumeMl, UNITS.millilitre, [
        createPointSource(context, finding.centre),
        createKeyImageSource(context, index),
      ]),
      createTextContent(CONCEPTS.comment, describeFinding(finding)),
      ...createAssessmentContent(assessFinding(asymmetry, index)),
    ],
  };
}

function createRegionGroup(
  context: ReportContext,
  row: RegionRow,
  assessment: Assessment,
): MeasurementGroup {
  const site = getRegionConcept(row.name);
  const source = createKeyImageSource(context, 'regions');
  const [meanName, meanUnit] = context.isHounsfield
    ? [CONCEPTS.attenuation, UNITS.hounsfield]
    : [CONCEPTS.meanValue, UNITS.arbitrary];
  const createSideItems = (side: Side): ContentItems => {
    const { volumeMl, mean } = row[side];
    const sideSite = createSiteContent(site, side);
    const derivation = createConceptModifier(CONCEPTS.derivation, CONCEPTS.mean);
    return [
      createNumericContent(CONCEPTS.volume, volumeMl, UNITS.millilitre, [sideSite]),
      mean !== null && createNumericContent(meanName, mean, meanUnit, [derivation, sideSite]),
    ];
  };
  return createGroup(context, `Region: ${row.name}`, [
    createSiteContent(site),
    ...SIDES.flatMap(createSideItems),
    createNumericContent(CONCEPTS.volumeIndex, row.volumeIndex, UNITS.percent, [source]),
    row.meanIndex !== null &&
      createNumericContent(CONCEPTS.meanIndex, row.meanIndex, UNITS.percent, [source]),
    row.truncated &&
      createTextContent(
        CONCEPTS.comment,
        'Part of the region lies outside the scan, which biases its volume and its indices.',
      ),
    ...createAssessmentContent(assessment),
  ]);
}

/** A measurement without a value still has a group, which gives its verdict. */
export function createMeasurementGroups(
  context: ReportContext,
  { alignment, shift, asymmetry, regions }: StudyFindings,
): MeasurementGroup[] {
  const { findings, note } = asymmetry.result;
  const rows = regions.result.regions;
  return [
    createPlaneGroup(context, alignment),
    ...(shift ? [createShiftGroup(context, shift)] : []),
    createGroup(context, 'Search for findings', [
      asymmetry.quality.verdict !== 'failed' &&
        createNumericContent(CONCEPTS.findingCount, findings.length, UNITS.count),
      createTextContent(CONCEPTS.comment, note),
      ...createAssessmentContent(asymmetry),
    ]),
    ...findings.map((_, index) => createFindingGroup(context, asymmetry, index)),
    ...rows.map((row) => createRegionGroup(context, row, regions)),
    ...(rows.length > 0 ? [] : [createGroup(context, 'Regions', createAssessmentContent(regions))]),
  ];
}
