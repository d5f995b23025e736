import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  RAS_FROM_LPS,
  castAffine,
  composeAffines,
  getColumn,
  invertAffine,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { getGridCorners, type Grid } from '@shared/geometry/grid';
import { resample } from '../../../core/resample/resample';
import type { Volume } from '../../../core/volume/volume';
import type { Scan } from '../../scans/scan';
import type { WrittenScan } from '../../scans/write-scan';
import { parseSegmentFields } from '../segments/label-map';
import { checkSliceSize, resliceVolume, type SeriesWriteOptions } from './content';
import { toTaggedDataSet } from './encode';
import { writeResultSeries } from './result-series';
import { SEGMENTATION_CLASS_UID, encodeSegmentation } from './segmentation';
import { getFrameOfReferenceUid, getLpsFromOutput, getSeriesNaming } from './series-header';
import { decodeSourceHeader } from './source-header';
import { createSeriesReference, locateSourceImages } from './source-images';

/** In voxels. It covers the rounding of positions in DICOM and NIfTI headers. */
const LATTICE_TOLERANCE = 0.02;

/** Whether each voxel of `grid` is a voxel of `outer`, in any order of the axes. */
function isSubgrid({ shape, affine }: Grid, outer: Grid): boolean {
  const outerFromGrid = composeAffines(invertAffine(outer.affine), affine);
  const hasUnitSteps = [0, 1, 2].every((axis) => {
    const length = getColumn(outerFromGrid, axis).reduce((sum, step) => sum + Math.abs(step), 0);
    return Math.abs(length - 1) < LATTICE_TOLERANCE;
  });
  const isVoxelIndex = (value: number, axis: number): boolean =>
    Math.abs(value - Math.round(value)) < LATTICE_TOLERANCE &&
    Math.round(value) >= 0 &&
    Math.round(value) < outer.shape[axis];
  const corners = getGridCorners({ shape, affine: castAffine<'voxel', 'world'>(outerFromGrid) });
  return hasUnitSteps && corners.every((corner) => corner.every(isVoxelIndex));
}

/** The DICOM images that the labels may describe. A segmentation's own frames are no such images. */
const findImageScan = ({
  segmentedScan,
  studyScan,
  source,
  sidecars,
}: SeriesWriteOptions): Scan | undefined =>
  [segmentedScan, studyScan, sidecars ? undefined : source].find(
    (scan) => scan?.dicom && scan.kind !== 'labels',
  );

/**
 * Writes a label map as a DICOM segmentation. If its voxels are those of a DICOM series, each frame
 * lies on one of that series' images. Otherwise it has slices of its own, and a warning.
 */
export async function writeLabelMap(
  output: string,
  volume: Volume<Space>,
  options: SeriesWriteOptions & { readonly source: Scan },
): Promise<WrittenScan> {
  const { source, studyScan } = options;
  const lpsFromOutput = getLpsFromOutput(options);
  const worldFromOutput = composeAffines(RAS_FROM_LPS, lpsFromOutput);
  const inWorld = { ...volume, affine: composeAffines(worldFromOutput, volume.affine) };
  const imageScan = findImageScan(options);
  const images =
    imageScan && isSubgrid(inWorld, imageScan.volume) ? locateSourceImages(imageScan) : undefined;
  const labels =
    imageScan && images
      ? resample(inWorld, imageScan.volume, { interpolation: 'nearest', outside: 0 })
      : resliceVolume(volume, 'labels', options);
  checkSliceSize(output, labels);
  const lpsFromLabels: Affine<Space, 'world'> = images ? RAS_FROM_LPS : lpsFromOutput;
  const lpsFromVoxel = composeAffines(lpsFromLabels, labels.affine);

  const imageFrameUid = imageScan?.dicom?.frameOfReferenceUid;
  const frameOfReferenceUid = (images && imageFrameUid) ?? getFrameOfReferenceUid(labels, options);
  const referencedScan = images || imageFrameUid === frameOfReferenceUid ? imageScan : undefined;
  const header = await decodeSourceHeader(source.dicom);
  const naming = getSeriesNaming(header, lpsFromVoxel, options);
  const properties = parseSegmentFields(source.keyValues ?? []);
  const { createInstances } = encodeSegmentation(output, {
    labels,
    lpsFromVoxel,
    frameOfReferenceUid,
    images,
    references: referencedScan
      ? toTaggedDataSet({ ReferencedSeriesSequence: createSeriesReference(referencedScan) })
      : header.copy(
          options.sidecars && !options.worldReference ? ['ReferencedSeriesSequence'] : [],
        ),
    summary: naming.summary,
    describeSegment: ({ label, layer }) =>
      properties.find((entry) => entry.label === label && entry.layer === layer) ?? {},
  });
  const { files } = await writeResultSeries(
    output,
    { product: 'segmentation', classUid: SEGMENTATION_CLASS_UID, naming, createInstances },
    {
      ...options,
      title: naming.suffix,
      source: referencedScan ?? (source.dicom ? source : (studyScan ?? source)),
    },
  );
  const warnings = [
    !images && createDiagnostic('dicom-export.segmentation-without-images'),
    !source.orientationKnown && createDiagnostic('dicom-export.sides-unknown'),
  ];
  return { files, warnings: warnings.filter((warning) => warning !== false) };
}
