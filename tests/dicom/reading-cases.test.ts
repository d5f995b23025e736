import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { transformPoint, getColumn } from '@shared/geometry/affine';
import { dot, normalise } from '@shared/geometry/vector';
import { mean } from '../../src-main/core/statistics';
import { toImage } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { describeWith, realScan } from '../support/real-data';
import { compareVolumes } from './series';

const readCase = (name: string, file = '') => readScan(realScan(`cases/${name}/input/${file}`));
const readNumberRows = (file: string) =>
  readFileSync(realScan(`cases/${file}`), 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.trim().split(/\s+/).map(Number));

describeWith(['real scans'], 'unusual DICOM files', () => {
  it.each([
    ['base-vertex-shifted-centre', 41, 130],
    ['base-vertex-two-fields', 41, 130],
    ['base-vertex-two-tilts', 41, 130],
    ['ct-two-acquisitions', 28, 150],
    ['series-uid-per-slice', 30, 140],
  ])('%s is read as one complete head from one of its files', async (name, files, heightMm) => {
    const { volume, files: used } = await readCase(name, '0001.dcm');
    expect(used).toHaveLength(files);
    expect(volume.affine[2][2] * (volume.shape[2] - 1)).toBeGreaterThan(heightMm);
  });

  it.each(['canon-zero-bvec', 'philips-trace-frame', 'uih-grid'])(
    "%s has dcm2niix's voxels",
    async (name) => {
      const expected = await readScan(realScan(`cases/${name}/expected.nii.gz`));
      const { value, voxels } = compareVolumes((await readCase(name)).volume, expected.volume);
      expect(value).toBeLessThan(0.01);
      expect(voxels).toBeLessThan(0.01);
    },
  );

  it.each(['canon-zero-bvec', 'philips-trace-frame'])(
    "%s has dcm2niix's directions",
    async (name) => {
      const { affine } = (await readScan(realScan(`cases/${name}/expected.nii.gz`))).volume;
      const { diffusion, warnings } = await readCase(name);
      expect(diffusion?.bValues).toEqual(readNumberRows(`${name}/expected.bval`)[0]);
      const alongAxes = [0, 1, 2].map((axis) =>
        diffusion?.directions.map((direction) =>
          dot(direction, normalise(getColumn(affine, axis))),
        ),
      );
      const expected = readNumberRows(`${name}/expected.bvec`);
      expect(alongAxes).toEqual(expected.map((row) => row.map((v) => expect.closeTo(v))));
      expect(warnings).toHaveLength(1);
    },
  );

  it("the United Imaging grid has dcm2niix's direction, rotated with its slices", async () => {
    const { diffusion } = await readCase('uih-grid');
    expect(diffusion?.directions[1]).toEqual([-0.584, 0.225, -0.78].map((v) => expect.closeTo(v)));
  });

  it('orders a perfusion CT by ContentTime', async () => {
    const { volume, secondsPerFrame } = await readCase('time-by-content-time');
    const [columns, rows, sliceCount] = volume.shape;
    const { data } = volume;
    expect(secondsPerFrame).toBe(3);
    for (let slice = 0; slice < sliceCount; slice++) {
      const sliceSize = columns * rows;
      const means = [0, 1, 2, 3, 4].map((frame) => {
        const start = (frame * sliceCount + slice) * sliceSize;
        return mean(data.subarray(start, start + sliceSize));
      });
      const rises = means.map((value) =>
        Math.round((30 * (value - means[0])) / (means[2] - means[0])),
      );
      expect(rises).toEqual([0, 5, 30, 15, 8]);
    }
  });

  it('the SPECT runs downwards in 4 mm steps', async () => {
    const { volume } = await readCase('spect-one-file');
    expect(volume.shape).toEqual([96, 96, 41]);
    expect([0, 40].map((slice) => transformPoint(volume.affine, [0, 0, slice])[2])).toEqual([
      -60, 100,
    ]);
  });

  it('the one-bit mask and the dose are volumes', async () => {
    expect(await readCase('one-bit-seg')).toMatchObject({
      kind: 'labels',
      volume: { shape: [16, 16, 3] },
    });
    expect((await readCase('rt-dose')).volume.shape).toEqual([10, 10, 15]);
  });

  it('untagged padding is air, and a Latin-9 name is decoded', async () => {
    const { data } = toImage((await readCase('padding-untagged')).volume);
    expect(data.reduce((a, b) => Math.min(a, b))).toBe(-1000);
    expect((await readCase('name-latin-9')).study?.patientName).toBe('Cœur, Zoé');
  });
});
