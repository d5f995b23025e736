import { existsSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createAffine, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { createReflection } from '@shared/geometry/plane';
import { distance } from '@shared/geometry/vector';
import { inpaintVolume } from '../../src-main/core/inpaint/inpaint';
import { assessInpainting } from '../../src-main/core/inpaint/verdict';
import { resample } from '../../src-main/core/resample/resample';
import { mean } from '../../src-main/core/statistics';
import { cropVolume } from '../../src-main/core/volume/boxes';
import { createMask, listMaskIndices } from '../../src-main/core/volume/masks';
import { computeDistanceToMask } from '../../src-main/core/volume/morphology';
import { createVolume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { inpaintLesion } from '../../src-main/library/inpaint';
import { loadTemplateHead, simulateTemplateCt } from '../../validation/visits/pairs';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { catchDiagnostic, getCodes } from '../support/diagnostics';

const { volume: head, plane } = await loadTemplateHead();
const RIGHT_CENTRE = [28, -10, 22];
const LEFT_CENTRE = [-28, -10, 22];

const points = Array.from(head.data, (_, index) =>
  transformPoint(head.affine, unravelIndex(head, index)),
);
const createSpheres = (...centres) =>
  createMask(head, (index) => centres.some((centre) => distance(points[index], centre) < 14));
const lesion = createSpheres(RIGHT_CENTRE);
const mapVoxels = (image, getValue) => createVolume(image, image.data.map(getValue));
const plantLesion = (image, mask, lesionValue = 250) =>
  mapVoxels(image, (value, index) => (mask.data[index] ? lesionValue : value));
const getLesionValues = ({ data }) => Array.from(listMaskIndices(lesion), (index) => data[index]);

function computeLesionRmsError(volume, truth) {
  const expected = getLesionValues(truth);
  return Math.sqrt(
    mean(getLesionValues(volume).map((value, index) => (value - expected[index]) ** 2)),
  );
}

describe('inpaintVolume', () => {
  const injured = plantLesion(head, lesion);
  const { volume: filled, measurements } = inpaintVolume(injured, lesion, plane);
  const distancesMm = computeDistanceToMask(lesion).data;

  it('restores a planted lesion to within 8% of the tissue value', () => {
    expect(computeLesionRmsError(filled, head) / mean(getLesionValues(head))).toBeLessThan(0.08);
    expect(assessInpainting(measurements).verdict).toBe('ok');
  });

  it('changes no voxel that is 3 mm or more from the mask', () => {
    expect(
      filled.data.filter(
        (value, index) => distancesMm[index] >= 3 && value !== injured.data[index],
      ),
    ).toHaveLength(0);
  });

  it('blends the voxels next to the mask', () => {
    const rimValue = 250;
    const withRim = mapVoxels(head, (value, index) => (distancesMm[index] <= 2 ? rimValue : value));
    const { data } = inpaintVolume(withRim, lesion, plane).volume;
    const fillWeights = Array.from(
      listMaskIndices(createMask(head, (index) => distancesMm[index] === 2)),
    ).map((index) => (rimValue - data[index]) / (rimValue - filled.data[index]));
    expect(mean(fillWeights)).toBeGreaterThan(0.15);
    expect(mean(fillWeights)).toBeLessThan(0.4);
  });

  it("matches the fill's intensity to a bias field", () => {
    const biased = mapVoxels(head, (value, index) => value * Math.exp(points[index][0] / 200));
    const { volume } = inpaintVolume(plantLesion(biased, lesion), lesion, plane);
    expect(mean(getLesionValues(volume)) / mean(getLesionValues(biased))).toBeCloseTo(1, 1);
  });

  it('corrects a plane that is 3 mm off, unlike the rigid mirror image', () => {
    const offsetPlane = { ...plane, point: [3, -18, 14] };
    const rigid = resample(injured, head, { sourceFromTarget: createReflection(offsetPlane) });
    const { volume } = inpaintVolume(injured, lesion, offsetPlane);
    expect(computeLesionRmsError(volume, head)).toBeLessThan(
      0.6 * computeLesionRmsError(rigid, head),
    );
  });

  it('restores a bleed in CT to within 3 HU', async () => {
    const ct = (await simulateTemplateCt()).volume;
    expect(
      computeLesionRmsError(inpaintVolume(plantLesion(ct, lesion, 75), lesion, plane).volume, ct),
    ).toBeLessThan(3);
  });

  it('fills each frame from its own values', () => {
    const data = new Float32Array(2 * injured.data.length);
    data.set(injured.data);
    data.set(
      injured.data.map((value) => 2 * value),
      injured.data.length,
    );
    const secondFrame = inpaintVolume({ ...injured, data }, lesion, plane).volume.data.subarray(
      injured.data.length,
    );
    expect(
      mean(getLesionValues({ data: secondFrame })) / mean(getLesionValues(filled)),
    ).toBeCloseTo(2, 2);
  });

  it('interpolates a symmetric lesion instead of copying it, and gives review', () => {
    const mask = createSpheres(RIGHT_CENTRE, LEFT_CENTRE);
    const result = inpaintVolume(plantLesion(head, mask, 1000), mask, plane);
    expect(getCodes(assessInpainting(result.measurements).reasons)).toEqual([
      'inpaint.both-sides',
      'inpaint.no-counterpart',
    ]);
    expect(Math.max(...getLesionValues(result.volume))).toBeLessThan(
      1.2 * Math.max(...getLesionValues(head)),
    );
    expect(Math.min(...getLesionValues(result.volume))).toBeGreaterThan(
      0.5 * mean(getLesionValues(head)),
    );
  });

  it('gives review to lesions on both sides that do not overlap', () => {
    const mask = createSpheres(RIGHT_CENTRE, [-25, 30, 10]);
    const result = inpaintVolume(plantLesion(head, mask), mask, plane);
    expect(getCodes(assessInpainting(result.measurements).reasons)).toEqual(['inpaint.both-sides']);
  });

  it('gives review if the other side is outside the scan', () => {
    const box = { first: [40, 0, 0], last: head.shape.map((size) => size - 1) };
    const result = inpaintVolume(cropVolume(injured, box), cropVolume(lesion, box), plane);
    expect(getCodes(assessInpainting(result.measurements).reasons)).toContain(
      'inpaint.no-counterpart',
    );
  });
});

describe('inpaint', () => {
  const stored = new Int16Array(plantLesion(head, lesion).data.map((value) => 2 * value));
  const scan = { ...createVolume(head, stored), scaling: { slope: 0.5, intercept: 0 } };

  async function createInputs(volumes = {}) {
    const getPath = createTemporaryDirectory();
    for (const [name, volume] of Object.entries({
      'scan.nii': scan,
      'mask.nii': lesion,
      ...volumes,
    })) {
      await writeScan(getPath(name), volume);
    }
    return getPath;
  }

  it("writes the filled scan with the input's grid, type and scaling", async () => {
    const getPath = await createInputs();
    const report = runMidplane(
      'inpaint',
      getPath('scan.nii'),
      '--lesion',
      getPath('mask.nii'),
      '-o',
      getPath('out.nii'),
      '--json',
    ).json();
    expect(report).toMatchObject({ leftMl: 0, interpolatedMl: 0, quality: { verdict: 'ok' } });
    const { volume } = await readScan(getPath('out.nii'));
    expect(volume).toMatchObject({
      shape: head.shape,
      affine: head.affine,
      scaling: { slope: 0.5 },
    });
    expect(volume.data).toBeInstanceOf(Int16Array);
    expect(mean(getLesionValues(volume)) / mean(getLesionValues(head))).toBeCloseTo(2, 1);
  });

  it('takes a mask whose voxels are stored in the opposite order', async () => {
    const affine = createAffine([-1, 0, 0], [0, 1, 0], [0, 0, 1], [50, -30, 0]);
    const mask = resample(lesion, { shape: [45, 45, 45], affine }, { interpolation: 'nearest' });
    const getPath = await createInputs({ 'mask.nii': mask });
    const report = await inpaintLesion(getPath('scan.nii'), {
      lesion: getPath('mask.nii'),
      output: getPath('out.nii'),
    });
    expect(report.leftMl).toBe(0);
    expect(report.rightMl).toBeCloseTo((4 / 3) * Math.PI * 1.4 ** 3, 0);
  });

  it.each([
    ['alignment.mask-empty', { 'mask.nii': createMask(head, () => false) }],
    [
      'alignment.mask-outside-scan',
      {
        'mask.nii': {
          ...lesion,
          affine: createAffine([2, 0, 0], [0, 2, 0], [0, 0, 2], [900, 0, 0]),
        },
      },
    ],
    ['inpaint.mask-too-large', { 'mask.nii': createMask(head, (index) => !lesion.data[index]) }],
    ['inpaint.not-intensities', { 'scan.nii': lesion }],
  ])('rejects its input with %s, and writes nothing', async (code, volumes) => {
    const getPath = await createInputs(volumes);
    const options = { lesion: getPath('mask.nii'), output: getPath('out.nii') };
    expect((await catchDiagnostic(() => inpaintLesion(getPath('scan.nii'), options))).code).toBe(
      code,
    );
    expect(existsSync(options.output)).toBe(false);
  });

  it('gives review to the plane in the report of another scan', async () => {
    const getPath = await createInputs();
    writeFileSync(
      getPath('plane.json'),
      JSON.stringify({
        plane: { ...plane, normal: [0.8, 0, 0.6] },
        quality: { verdict: 'ok', reasons: [] },
      }),
    );
    const report = await inpaintLesion(getPath('scan.nii'), {
      lesion: getPath('mask.nii'),
      output: getPath('out.nii'),
      plane: getPath('plane.json'),
    });
    expect(report.quality.verdict).toBe('review');
  });

  it('does not overwrite its mask, even with force', async () => {
    const getPath = await createInputs();
    const options = { lesion: getPath('mask.nii'), output: getPath('mask.nii'), force: true };
    await expect(inpaintLesion(getPath('scan.nii'), options)).rejects.toThrow(/replace an input/);
  });
});
