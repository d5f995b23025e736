import { describe, expect, it } from 'vitest';
import {
  composeAffines,
  createAffine,
  createIdentity,
  createTranslation,
} from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { subtract } from '@shared/geometry/vector';
import { cropVolume } from '../../src-main/core/volume/boxes';
import { downsample } from '../../src-main/core/volume/downsample';
import { classifyScan } from '../../src-main/io/scans/classify-scan';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import {
  checkRegistration,
  createRegistrationReference,
} from '../../src-main/workflows/discovery/check-registration';
import { findStoredScans } from '../../src-main/workflows/discovery/stored-scans';
import { applyHeadMotion, createLesionMask, flair, t1 } from '../study/visit';
import { getCodes } from '../support/diagnostics';

const createScan = (path: string, volume, fields = {}) =>
  classifyScan({ path, format: 'nifti', volume, orientationKnown: true, warnings: [], ...fields });
const createDescriptor = (input: string, header = {}) => ({ input, stem: input, header });

const mask = createLesionMask(t1);
const reference = createRegistrationReference(createDescriptor('sub01_t1'), createScan('t1', t1));
const check = (name: string, volume, options = {}, fields = {}) =>
  checkRegistration(reference, createDescriptor(name), createScan(name, volume, fields), options);
const listDiagnostics = ({ diagnostics }) =>
  diagnostics.map(({ severity, code }) => `${severity} ${code}`);

describe('a label map in a study', () => {
  const flipY = createAffine([1, 0, 0], [0, -1, 0], [0, 0, 1], [0, t1.shape[1] - 1, 0]);

  it.each([
    ['on the grid of the scan', mask],
    ['with a reversed voxel axis', { ...mask, affine: composeAffines(mask.affine, flipY) }],
    ['cropped from that grid', cropVolume(mask, { first: [2, 3, 4], last: [30, 35, 35] })],
  ])('has no diagnostic %s', (_, volume) => {
    expect(check('lesion', volume).diagnostics).toEqual([]);
  });

  it('needs review if it has the size of the scan and another position', () => {
    const result = check('sub01_t1_lesion', { ...mask, affine: createIdentity() });
    expect(listDiagnostics(result)).toEqual(['review labels.position-mismatch']);
  });

  it("needs review if it matches no scan's grid or name", () => {
    const otherPatient = applyHeadMotion(createLesionMask(flair), {
      yawDeg: 4,
      shiftMm: [9, 0, 0],
    });
    expect(listDiagnostics(check('lesion', otherPatient))).toEqual([
      'review labels.parent-not-found',
    ]);
  });

  it.each(['sub02_seg', 'mask_sub-2'])(
    'needs review if its name, %s, has another case number',
    (name) => {
      expect(listDiagnostics(check(name, mask))).toEqual(['review labels.name-mismatch']);
    },
  );

  it.each([
    ['p02/lesion.nii', 'p01/t1.nii', ['review labels.name-mismatch']],
    ['masks/p02/lesion.nii', 'images/p01/t1.nii', ['review labels.name-mismatch']],
    ['bob/lesion.nii', 'ann/t1.nii', ['warning labels.name-mismatch']],
    ['masks/p01/lesion.nii', 'images/p01/t1.nii', []],
    ['p01/rater2/lesion.nii', 'p01/t1.nii', []],
    ['v2/p01_lesion.nii', 'v1/p01_t1.nii', []],
  ])('compares the directories of %s and %s', (maskPath, scanPath, expected) => {
    const parent = { ...reference.check, descriptor: createDescriptor(scanPath) };
    const result = checkRegistration(
      { ...reference, check: parent },
      createDescriptor(maskPath),
      createScan(maskPath, mask),
    );
    expect(listDiagnostics(result)).toEqual(expected);
  });

  it.each(['sub01_lesion2', 'mask2', 'wm_mask'])('accepts the name %s', (name) => {
    expect(check(name, mask).diagnostics).toEqual([]);
  });

  it('gets a warning if it was resampled within the field of view of the scan', () => {
    expect(listDiagnostics(check('lesion', createLesionMask(downsample(t1, 8))))).toEqual([
      'warning labels.grid-differs',
    ]);
  });

  it('needs review if it shares only the centre of its field of view', () => {
    const grid = {
      shape: [9, 9, 9],
      affine: createTranslation(subtract(getGridCentre(t1), [4, 4, 4])),
    };
    const result = check('lesion', { ...grid, data: new Uint8Array(9 ** 3).fill(1) });
    expect(listDiagnostics(result)).toEqual(['review labels.parent-not-found']);
  });

  it('needs review if its scan moved and is not registered', () => {
    const motion = { pitchDeg: 5, shiftMm: [3, -4, 2] };
    const previousChecks = [check('flair', applyHeadMotion(flair, motion))];
    const result = check('lesion', applyHeadMotion(createLesionMask(flair), motion), {
      previousChecks,
    });
    expect(listDiagnostics(result)).toEqual(['review labels.parent-may-not-overlay']);
  });

  it('takes the correction of the series that it references', () => {
    const createCheck = (uid: string, shiftMm: number) => ({
      descriptor: createDescriptor(uid, { uid }),
      grid: t1,
      isDerived: false,
      referenceFromScan: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [shiftMm, 0, 0]),
      diagnostics: [],
    });
    const previousChecks = [createCheck('1.2', 3), createCheck('1.3', 5)];
    const descriptor = createDescriptor('seg', { referencedSeriesUid: '1.3' });
    expect(
      checkRegistration(reference, descriptor, createScan('seg', mask), { previousChecks }),
    ).toMatchObject({
      parent: previousChecks[1].descriptor,
      referenceFromScan: previousChecks[1].referenceFromScan,
      diagnostics: [],
    });
  });
});

describe('a projection', () => {
  const slab = { ...t1, shape: [t1.shape[0], t1.shape[1], 9] };
  const projection = createScan('dicom', applyHeadMotion(slab, { yawDeg: 3 }), {
    projection: true,
  });
  const angiogram = {
    descriptor: { ...createDescriptor('dicom', { description: 'CTA' }), series: '5' },
    grid: t1,
    isDerived: false,
    referenceFromScan: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [6, 0, 0]),
    diagnostics: [],
  };
  const checkProjection = (description: string) =>
    checkRegistration(
      reference,
      { ...createDescriptor('dicom', { description }), series: '6' },
      projection,
      { previousChecks: [angiogram] },
    );

  it('takes the correction of the series that it is named after', () => {
    expect(checkProjection('CTA MIP').referenceFromScan).toBe(angiogram.referenceFromScan);
  });

  it('is otherwise placed by its header, with only a warning', () => {
    const result = checkProjection('Slab');
    expect(result.referenceFromScan).toBeUndefined();
    expect(listDiagnostics(result)).toEqual(['warning discovery.projection-unchecked']);
  });
});

it('never gives `ok` to a plane from a label map, however symmetric that is', async () => {
  const tissueClasses = { ...t1, data: Uint8Array.from(t1.data, (value) => value / 40) };
  const asIntensities = await detectPlane(createScan('a', tissueClasses, { kind: 'intensities' }));
  expect(asIntensities.quality.verdict).toBe('ok');
  const { quality } = await detectPlane(createScan('a', tissueClasses));
  expect(quality.verdict).toBe('review');
  expect(getCodes(quality.reasons)).toEqual(['labels.plane-from-label-map']);
});

describe('a file that a stored report is applied to', () => {
  const entries = ['t1.nii', 'flair.nii'].map((input) => ({ input, grids: { input: t1 } }));
  const findInputs = (name: string, volume) =>
    findStoredScans(entries, createScan(name, volume)).map(({ input }) => input);

  it('follows the scan that it is named after, among several on its grid', () => {
    expect(findInputs('flair_lesion.nii', mask)).toEqual(['flair.nii']);
  });

  it('matches every scan on its grid if its name does not decide', () => {
    expect(findInputs('lesion.nii', createLesionMask(flair))).toEqual(['t1.nii', 'flair.nii']);
  });
});
