import { describe, expect, it } from 'vitest';
import { composeAffines, createIdentity, createTranslation } from '@shared/geometry/affine';
import { getBidsSubject } from '../../src-main/io/discovery/scan-names';
import { groupScansIntoStudies } from '../../src-main/workflows/discovery/group-studies';

const GRID = { shape: [40, 50, 30], affine: createIdentity() };
const SHIFTED_GRID = { ...GRID, affine: composeAffines(createTranslation([0, 9, 0]), GRID.affine) };
const OTHER_GRID = { shape: [33, 44, 22], affine: createTranslation([90.3, 0, 0]) };

/** A path that ends in ' is on the shifted grid. */
const createFile = (path: string, fields = {}) => ({
  id: path,
  path,
  patient: { bidsSubject: getBidsSubject(path) },
  geometry: path.endsWith("'") ? SHIFTED_GRID : GRID,
  ...fields,
});

const createSeries = (id: string, patient: object, studyUid: string, source = '.') => ({
  id,
  path: source,
  patient,
  dicom: { source, studyUid },
  geometry: { shape: OTHER_GRID.shape },
});

const listStudies = (scans, policy) =>
  groupScansIntoStudies(scans, policy)
    .map((study) =>
      study.scans
        .map(({ scan }) => scan.id)
        .sort()
        .join(' '),
    )
    .sort();

function linkLabelMap(path: string, scanPaths: string[], geometry = GRID) {
  const labelMap = createFile(path, { isLabelMap: true, geometry });
  const { parent, reviewReason } = groupScansIntoStudies(
    [labelMap, ...scanPaths.map((scanPath) => createFile(scanPath))],
    'study',
  )
    .flatMap(({ scans }) => scans)
    .find(({ scan }) => scan === labelMap);
  return { parent: parent?.id, code: reviewReason?.code };
}

describe('the parent of a label map', () => {
  it.each([
    ['lesion', 't1'],
    ['hippocampus', 'whole'],
    ['lesion', 'flair', "t1'"],
    ['t1_mask', "t1'"],
    ['flair_lesion', 'flair', 't1'],
    ['sub02_seg', 'sub02_t1', 'sub01_t1', 'sub021_t1'],
    ['segmentation-3', 'volume-3', 'volume-30'],
    ['ann_seg', 'ann_t1', 'bob_t1'],
    ['p7_drawn', 'p7_spgr', 'p8_spgr'],
    ['labelsTr/case01', 'imagesTr/case01_0000', 'imagesTr/case02_0000', 'imagesTs/case01_0000'],
    ['masks/p1/lesion', 'images/p1/t1', 'images/p2/t1'],
    ['p1/masks/lesion', 'p1/anat/t1', 'p2/anat/t1'],
    ['p1/masks/lesion', 'p1/t1', 'p2/t1'],
    ['outlines/case2', 'heads/case2', 'heads/case1'],
    ['a/case1_seg', 'a/case1', 'a/masks/case1'],
  ])('%s is %s', (labelMap, parent, ...others) => {
    expect(linkLabelMap(labelMap, [...others, parent])).toEqual({ parent });
  });

  it.each([
    ['sub02_seg', 'sub01_t1'],
    ['sub1_mask', 'sub10'],
    ['ann_seg', 'bob_t1'],
    ['ann_seg', 'bob'],
    ['mask', 'ann', 'bob'],
    ['mask', 'ann_t1', 'bob_mri_head'],
    ['t1_mask', 'ann_t1', 'bob'],
    ['hippocampus', 'ann', 'bob'],
    ['masks/lesion', 'images/ann', 'images/bob'],
  ])('%s is undetermined among other patients on its grid, such as %s', (labelMap, ...scans) => {
    expect(linkLabelMap(labelMap, scans)).toEqual({ code: 'labels.parent-undetermined' });
  });

  it.each([
    ['ann/mask', 'bob/t1'],
    ['p1/scan1_mask', 'p2/scan1'],
    ['labelsTr/case03', 'imagesTr/case01_0000'],
    ['masks/lesion', 'ann/t1'],
    ['ct/lesion', "mri/t1'"],
  ])('%s is not %s, in the directory of another patient', (labelMap, scan) => {
    expect(linkLabelMap(labelMap, [scan]).parent).toBeUndefined();
  });

  it.each([
    ['p1_seg', 'p1_t1', 'p1_flair', 'p2_t1'],
    ['t1_mask', "t1'", 't2'],
  ])('%s is %s, with a review reason because %s matches too', (labelMap, parent, ...others) => {
    expect(linkLabelMap(labelMap, [...others, parent])).toEqual({
      parent,
      code: 'labels.parent-ambiguous',
    });
  });

  it('is the scan from whose grid it was cropped', () => {
    const cropped = { shape: [5, 5, 4], affine: createTranslation([10, 2, 10]) };
    expect(linkLabelMap('Segmentation', ['t1', "t2'"], cropped)).toEqual({ parent: 't1' });
  });

  it('is not a scan on an unrelated grid', () => {
    expect(linkLabelMap('lesion', ['t1'], OTHER_GRID)).toEqual({});
  });
});

describe('the study policy', () => {
  it('keeps a series without a birth date in the study of its patient', () => {
    const scans = [
      createSeries('ct', { patientId: 'P1', birthDate: '1950-01-01' }, '1.1'),
      createSeries('seg', { patientId: 'P1' }, '1.1'),
      createSeries('other', { patientId: 'P2' }, '1.1'),
    ];
    expect(listStudies(scans, 'study')).toEqual(['ct seg', 'other']);
  });

  it('gives a label map to a DICOM study only if one study has a series of its shape', () => {
    const mask = createFile('mask', { isLabelMap: true, geometry: OTHER_GRID });
    const first = createSeries('first', { patientId: 'P1' }, '1.1', 'a');
    const second = createSeries('second', { patientId: 'P2' }, '1.2', 'b');
    expect(listStudies([mask, first], 'study')).toEqual(['first mask']);
    expect(listStudies([mask, first, second], 'study')).toEqual(['first', 'mask', 'second']);
  });
});

describe('the visit policy', () => {
  it.each([
    [['flair.nii lesion.nii t1.nii']],
    [['anna/flair.nii anna/t1.nii', 'bert/t2.nii']],
    [['baseline-flair.nii', 'follow-up-flair.nii follow-up-t1.nii']],
    [['t1.nii', 't1_followup.nii']],
    [['t1_20240102.nii t2_20240102.nii', 'flair_20250304.nii']],
    [['a/anat/sub-1_T1w.nii a/func/sub-1_bold.nii', 'a/anat/sub-2_T2w.nii']],
    [['sub-1_ses-a_T1w.nii', 'sub-1_ses-b_FLAIR.nii', 'mask.nii']],
  ])('splits a directory into %j', (visits) => {
    const files = visits.flatMap((visit) => visit.split(' ')).map((path) => createFile(path));
    expect(listStudies(files, 'visit')).toEqual(visits.toSorted());
  });

  it.each([
    ['a/t1.nii', 'b/lesion.nii', 1],
    ['a/t1.nii', 'b/t1.nii', 2],
    ['visit1/t1.nii', 'visit2/t2.nii', 2],
  ])('groups the explicitly chosen %s and %s into %i visits', (first, second, visitCount) => {
    const files = [first, second].map((path) => createFile(path, { isExplicit: true }));
    expect(listStudies(files, 'visit')).toHaveLength(visitCount);
  });

  it('splits DICOM by patient and study, and gives a file to neither of two studies', () => {
    const study = ['t1', 't2'].map((id) => createSeries(id, { patientId: 'P1' }, '1.1'));
    const mask = createFile('mask.nii');
    expect(listStudies([mask, ...study], 'visit')).toEqual(['mask.nii t1 t2']);
    const later = createSeries('later', { patientId: 'P1' }, '1.2');
    const other = createSeries('other', { patientId: 'P2' }, '1.1');
    expect(listStudies([mask, later, other, ...study], 'visit')).toEqual([
      'later',
      'mask.nii',
      'other',
      't1 t2',
    ]);
  });

  it('keeps a label map in a sibling directory with its scan', () => {
    const files = [
      createFile('images/t1.nii'),
      createFile('masks/lesion.nii', { isLabelMap: true }),
    ];
    expect(listStudies(files, 'visit')).toHaveLength(1);
  });
});
