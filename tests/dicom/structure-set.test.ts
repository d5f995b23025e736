import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { listScansCall, openScanCall } from '@shared/api/scans';
import { addScaled, type Vec3 } from '@shared/geometry/vector';
import { extractMask } from '../../src-main/core/body/labels';
import { countFrames, getFrame, type Volume } from '../../src-main/core/volume/volume';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createTemporaryHome, startHost } from '../desktop/host';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import { IMPLICIT, encodeTestDicom, type Tags } from './dicom-bytes';
import { COLUMNS, ROWS, createSlices, writeDicomDirectory, writeDirectory } from './series';
import type { Image, SeriesLayout } from './series';

/** The first and last column, and the first and last row. */
type Box = [left: number, right: number, top: number, bottom: number];

const AXIAL = createSlices({ modality: 'CT' });

/** A contour along the outer pixel edges of `box`, in the plane of `image`. */
function createContour(image: Image, [left, right, top, bottom]: Box): Tags {
  const cosines = image.ImageOrientationPatient as number[];
  const across = cosines.slice(0, 3) as never as Vec3;
  const down = cosines.slice(3) as never as Vec3;
  const corners = [
    [left - 0.5, top - 0.5],
    [right + 0.5, top - 0.5],
    [right + 0.5, bottom + 0.5],
    [left - 0.5, bottom + 0.5],
  ];
  return {
    ContourGeometricType: 'CLOSED_PLANAR',
    ContourData: corners.flatMap(([column, row]) =>
      addScaled(addScaled(image.ImagePositionPatient, across, column), down, 2 * row),
    ),
  };
}

const createStructureSet = (
  structures: Record<string, Tags[]>,
  tags: Tags = {},
  firstNumber = 1,
): Tags => ({
  SOPClassUID: '1.2.840.10008.5.1.4.1.1.481.3',
  SOPInstanceUID: '2.25.3.9',
  SeriesInstanceUID: '2.25.2.9',
  SeriesNumber: 9,
  Modality: 'RTSTRUCT',
  PatientID: 'P1',
  StudyInstanceUID: '2.25.1',
  ReferencedFrameOfReferenceSequence: {
    FrameOfReferenceUID: '2.25.4.4',
    RTReferencedStudySequence: { RTReferencedSeriesSequence: { SeriesInstanceUID: '2.25.2.4' } },
  },
  StructureSetROISequence: Object.keys(structures).map((ROIName, index) => ({
    ROINumber: firstNumber + index,
    ROIName,
  })),
  ROIContourSequence: Object.values(structures).map((ContourSequence, index) => ({
    ReferencedROINumber: firstNumber + index,
    ContourSequence,
  })),
  ...tags,
});

const readWithImages = (structureSet: Tags, images: Tags[] = AXIAL, series = '9') =>
  readScan(writeDicomDirectory([...images, structureSet], { syntax: IMPLICIT }), { series });

const findVoxels = ({ data }: Volume, label: number) =>
  [...data.keys()].filter((index) => data[index] === label);

function listBoxVoxels(slice: number, [left, right, top, bottom]: Box) {
  const voxels: number[] = [];
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++)
      voxels.push((slice * ROWS + row) * COLUMNS + column);
  }
  return voxels;
}

const LESION: Box = [3, 6, 2, 4];
const BODY: Box = [1, 12, 1, 9];
const LESION_SET = createStructureSet({ GTV: [createContour(AXIAL[2], LESION)] });

it.each<[string, SeriesLayout]>([
  ['axial', {}],
  ['oblique', { across: [0.8, 0.6, 0], down: [-0.36, 0.48, 0.8] }],
  ['sheared', { down: [0, 0.96, -0.28], direction: [0, 0, 1] }],
])('fills a contour on the grid of an %s series', async (_, layout) => {
  const images = createSlices(layout);
  const { volume, kind } = await readWithImages(
    createStructureSet({ GTV: [createContour(images[2], LESION)] }),
    images,
  );
  expect(kind).toBe('labels');
  expect(volume.affine).toEqual((await readScan(writeDicomDirectory(images))).volume.affine);
  expect(findVoxels(volume, 1)).toEqual(listBoxVoxels(2, LESION));
});

it('leaves an inner contour as a hole, and ignores a duplicated contour', async () => {
  const contours = [BODY, LESION, BODY].map((box) => createContour(AXIAL[1], box));
  const { volume } = await readWithImages(createStructureSet({ Ring: contours }));
  const hole = listBoxVoxels(1, LESION);
  expect(findVoxels(volume, 1)).toEqual(
    listBoxVoxels(1, BODY).filter((voxel) => !hole.includes(voxel)),
  );
});

const NESTED_SET = createStructureSet({
  Body: [createContour(AXIAL[1], BODY)],
  GTV: [createContour(AXIAL[1], LESION)],
});

it('keeps overlapping structures complete, in separate frames', async () => {
  const { volume } = await readWithImages(NESTED_SET);
  expect(findVoxels(getFrame(volume, 0), 2)).toEqual(listBoxVoxels(1, LESION));
  expect(findVoxels(getFrame(volume, 1), 1)).toEqual(listBoxVoxels(1, BODY));
});

it.each([undefined, 1])('makes a mask from all the frames (label: %s)', async (label) => {
  const mask = extractMask((await readWithImages(NESTED_SET)).volume, label);
  expect(findVoxels(mask, 1)).toEqual(listBoxVoxels(1, BODY));
});

it('selects one structure by its number', async () => {
  const { volume } = await readWithImages(NESTED_SET, AXIAL, '9:1');
  expect(countFrames(volume)).toBe(1);
  expect(findVoxels(volume, 1)).toEqual(listBoxVoxels(1, BODY));
});

it('writes decoded names to NRRD, as 3D Slicer does', async () => {
  const structures = { Œil: [createContour(AXIAL[1], LESION)] };
  const source = await readWithImages(
    createStructureSet(structures, { SpecificCharacterSet: 'ISO_IR 192' }),
  );
  const output = createTemporaryDirectory()('labels.nrrd');
  await writeScan(output, source.volume, { source, sidecars: true });
  expect((await readScan(output)).keyValues).toContainEqual(['Segment0_Name', 'Œil']);
});

it('fills the interpolated slices of an unevenly spaced series', async () => {
  const images = createSlices({ depths: [0, 2, 4, 6, 12, 18] });
  const contours = images.slice(3).map((image) => createContour(image, LESION));
  const { volume } = await readWithImages(createStructureSet({ GTV: contours }), images);
  expect(findVoxels(volume, 1)).toEqual(
    [3, 4, 5, 6, 7, 8, 9].flatMap((slice) => listBoxVoxels(slice, LESION)),
  );
});

it('labels the voxel of a point, and of a contour that contains no voxel centre', async () => {
  const point = { ContourGeometricType: 'POINT', ContourData: AXIAL[1].ImagePositionPatient };
  const tiny = createContour(AXIAL[2], [2.6, 1.7, 2.6, 1.7]);
  const { volume } = await readWithImages(createStructureSet({ Isocentre: [point], Tiny: [tiny] }));
  expect(findVoxels(volume, 1)).toEqual(listBoxVoxels(1, [0, 0, 0, 0]));
  expect(findVoxels(volume, 2)).toEqual(listBoxVoxels(2, [2, 2, 2, 2]));
});

it('keeps a structure whose number is 0', async () => {
  const { volume } = await readWithImages(
    createStructureSet({ GTV: [createContour(AXIAL[2], LESION)] }, {}, 0),
  );
  expect(findVoxels(volume, 1)).toEqual(listBoxVoxels(2, LESION));
});

it('names the structures that are empty or clipped', async () => {
  const { warnings } = await readWithImages(
    createStructureSet({ Couch: [createContour(AXIAL[0], [-9, 40, 3, 4])], Unused: [] }),
  );
  expect(warnings).toMatchObject([
    { code: 'dicom.structure-set-rasterised' },
    { code: 'dicom.clipped-structures', parameters: { names: ['Couch'] } },
    { code: 'dicom.empty-structures', parameters: { names: ['Unused'] } },
  ]);
});

it('is listed as a companion, and is not the default series', async () => {
  const directory = writeDicomDirectory([...AXIAL, LESION_SET]);
  expect((await listSeries(directory))[1]).toMatchObject({
    id: '9',
    kind: 'labels',
    companion: true,
    shape: [COLUMNS, ROWS, 6],
    referencedSeriesUid: '2.25.2.4',
  });
  expect((await readScan(directory)).modality).toBe('CT');
});

it.each(['ct/structures', 'rt/structures'])(
  'finds its images when the file %s is named',
  async (name) => {
    const files = AXIAL.map((image, index) => [`ct/${index}`, encodeTestDicom(image)]);
    const directory = writeDirectory({
      ...Object.fromEntries(files),
      [name]: encodeTestDicom(LESION_SET),
    });
    const { volume, warnings } = await readScan(path.join(directory, name));
    expect(findVoxels(volume, 1)).toEqual(listBoxVoxels(2, LESION));
    expect(getCodes(warnings)).toEqual(['dicom.structure-set-rasterised']);
  },
);

it('uses the only series in its frame of reference when the series UID was changed', async () => {
  const { volume } = await readWithImages(
    LESION_SET,
    createSlices({}, { SeriesInstanceUID: '2.25.7' }),
  );
  expect(findVoxels(volume, 1)).toEqual(listBoxVoxels(2, LESION));
});

it.each([
  ['without its images', []],
  ["beside another patient's images", createSlices({}, { PatientID: 'P2' })],
])('is rejected %s', async (_, images) => {
  const error = await catchDiagnostic(() => readWithImages(LESION_SET, images));
  expect(error.parameters.reason.code).toBe('dicom.structure-set-without-series');
});

it.each([
  ['dicom.contour-not-in-slice', createContour(createSlices({ down: [0, 0, 1] })[0], BODY)],
  ['dicom.invalid-contour', { ContourData: [1, 2, 3, 4] }],
])('rejects a contour with %s', async (code, contour) => {
  const error = await catchDiagnostic(() => readWithImages(createStructureSet({ GTV: [contour] })));
  expect(error.code).toBe(code);
});

it('is aligned by study with its scan, with every frame and a table of names', async () => {
  const getPath = createTemporaryDirectory();
  writeFileSync(getPath('plane.json'), '{"yaw": 3, "roll": 0}');
  const structures = createStructureSet({
    '=Body': [createContour(AXIAL[1], BODY)],
    GTV: [createContour(AXIAL[1], LESION)],
  });
  const input = writeDicomDirectory([...AXIAL, structures]);
  runMidplane('study', input, '-o', getPath('out'), '--plane', getPath('plane.json'));
  const { volume } = await readScan(getPath('out', 'series-009.nii.gz'));
  expect(new Set(getFrame(volume, 0).data)).toEqual(new Set([0, 2]));
  expect(new Set(getFrame(volume, 1).data)).toEqual(new Set([0, 1]));
  expect(readFileSync(getPath('out', 'series-009.tsv'), 'utf8')).toBe(
    "index\tname\n1\t'=Body\n2\tGTV\n",
  );
});

it("is opened by the window as a label map of its scan's study", async () => {
  createTemporaryHome();
  const { request, source } = await startHost(writeDicomDirectory([...AXIAL, NESTED_SET]));
  const [scan, structures] = await request(listScansCall, { source });
  expect(structures).toMatchObject({ series: '9', visit: scan.visit });
  expect(await request(openScanCall, { source: structures.id })).toMatchObject({ kind: 'labels' });
});
