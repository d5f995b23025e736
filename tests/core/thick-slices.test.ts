import { describe, expect, it } from 'vitest';
import {
  composeAffines,
  createAffine,
  createPoseTransform,
  createTranslation,
  invertAffine,
  transformPoint,
} from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { createInterpolatedDisplay } from '../../src-main/api/interpolated-display';
import { resample } from '../../src-main/core/resample/resample';
import { selectInterpolationMethod } from '../../src-main/core/resample/select-method';
import { moveAxisLast } from '../../src-main/core/resample/slice-axis';
import { createAlignedGrid } from '../../src-main/core/reslice/aligned-grid';
import { createMask } from '../../src-main/core/volume/masks';
import { computeMoments } from '../../src-main/core/volume/moments';
import { toImage } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { useThreads } from '../../src-main/workers/thread-pool';
import { resampleScan } from '../../src-main/workflows/resample/resample-scan';
import { findCranialCavity } from '../../validation/thick-slices/regions';
import { measureRmsError } from '../../validation/thick-slices/simulate';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

const thickGrid = {
  shape: [96, 96, 21],
  affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 5], [-48, -48, -50]),
};
const tilt = createPoseTransform({ yawDeg: 8, rollDeg: 10 });

/** A ball of brain in a shell of bone, averaged through each slice. */
function createSkullPhantom(grid) {
  const getHounsfield = (radius) => (radius < 36 ? 30 : radius < 43 ? 1200 : -1000);
  const data = Int16Array.from({ length: countVoxels(grid) }, (_, index) => {
    const [x, y, z] = transformPoint(grid.affine, unravelIndex(grid, index));
    const offsets = [-2, -1, 0, 1, 2];
    return (
      offsets.reduce((sum, offset) => sum + getHounsfield(Math.hypot(x, y, z + offset)), 0) /
      offsets.length
    );
  });
  return { ...grid, data, hounsfield: true };
}

const phantom = createSkullPhantom(thickGrid);
const getRadius = (grid, index, centre = [0, 0, 0]) =>
  distance(transformPoint(grid.affine, unravelIndex(grid, index)), centre);

/** The phantom is spherical, so a rotation should not change it. */
function measureRotationError(source, options) {
  const rotated = resample(source, thickGrid, { sourceFromTarget: tilt, ...options });
  const brain = createMask(thickGrid, (index) => getRadius(thickGrid, index) < 36);
  return measureRmsError(rotated, toImage(phantom), brain, [0, 80]);
}

describe('selectInterpolationMethod', () => {
  const thinGrid = {
    ...thickGrid,
    affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]),
  };
  it.each([
    ['thick CT', phantom, 'intensities', 1, 'guided'],
    ['thick MR', { ...phantom, hounsfield: false }, 'intensities', 1, 'guided'],
    ['thin CT', { ...phantom, ...thinGrid }, 'intensities', 1, 'linear'],
    ['thin MR', { ...phantom, ...thinGrid, hounsfield: false }, 'intensities', 1, 'cubic'],
    ['a thick CT with several frames', phantom, 'intensities', 2, 'linear'],
    ['a thick label map', phantom, 'labels', 1, 'morphed'],
    ['a thin label map', { ...phantom, ...thinGrid }, 'labels', 1, 'nearest'],
  ])('chooses the method for %s', (_, volume, kind, frameCount, expected) => {
    expect(selectInterpolationMethod(volume, kind, 'auto', frameCount)).toBe(expected);
  });
});

describe('guided interpolation', () => {
  it.each([true, false])('keeps the values of the acquired slices (CT: %s)', (hounsfield) => {
    const { data } = resample({ ...phantom, hounsfield }, thickGrid, { interpolation: 'guided' });
    expect(Buffer.compare(Buffer.from(data.buffer), Buffer.from(phantom.data.buffer))).toBe(0);
  });

  it('never falls below the brain inside the skull, where a cubic does', () => {
    const getMinimum = (interpolation) =>
      resample(phantom, thickGrid, { sourceFromTarget: tilt, interpolation })
        .data.filter((_, index) => getRadius(thickGrid, index) < 35)
        .reduce((minimum, value) => Math.min(minimum, value));
    expect(getMinimum('guided')).toBe(30);
    expect(getMinimum('cubic')).toBeLessThan(0);
  });

  const unevenPositions = [
    0, 1, 2, 2.8, 3.6, 4.4, 5.6, 6.8, 8, 9, 10, 11, 12, 13.2, 14.4, 15.6, 16.4, 17.2, 18, 19, 20,
  ];
  const createUnevenOptions = () => {
    const slices = unevenPositions.map((position) => [
      ...createSkullPhantom({
        shape: [96, 96, 1],
        affine: composeAffines(thickGrid.affine, createTranslation([0, 0, position])),
      }).data,
    ]);
    return { acquired: { data: Int16Array.from(slices.flat()), positions: unevenPositions } };
  };
  const shearedGrid = {
    ...thickGrid,
    affine: createAffine([1, 0, 0], [0, 1, 0], [0, 1.5, 5], [-48, -63, -50]),
  };
  it.each([
    ['even slices', () => [phantom, {}]],
    ['uneven gaps', () => [phantom, createUnevenOptions()]],
    ['a tilted gantry', () => [createSkullPhantom(shearedGrid), {}]],
    [
      'thick slices along the first axis',
      () => [createSkullPhantom(moveAxisLast(thickGrid, 1)), {}],
    ],
  ])('has under 0.7 times the error of linear interpolation with %s', (_, createInput) => {
    const [source, options] = createInput();
    const [guided, linear] = ['guided', 'linear'].map((interpolation) =>
      measureRotationError(source, { ...options, interpolation }),
    );
    expect(guided / linear).toBeLessThan(0.7);
  });

  it('gives the same voxels on any number of threads', () => {
    const [single, several] = [1, 3].map((threadCount) => {
      useThreads(threadCount);
      return resample(phantom, thickGrid, { sourceFromTarget: tilt, interpolation: 'guided' }).data;
    });
    useThreads(1);
    expect(Buffer.compare(Buffer.from(single.buffer), Buffer.from(several.buffer))).toBe(0);
  });

  it('gives the window the acquired slices among the interpolated ones', () => {
    const display = createInterpolatedDisplay({ volume: phantom, kind: 'intensities' }, () => {});
    const { data } = resample(display, thickGrid, { interpolation: 'nearest' });
    expect(display.shape).toEqual([96, 96, 85]);
    expect(Buffer.compare(Buffer.from(data.buffer), Buffer.from(phantom.data.buffer))).toBe(0);
  });
});

describe('label maps', () => {
  const lesionCentre = [25, 10, 11];
  const mask = createMask(thickGrid, (index) => getRadius(thickGrid, index, lesionCentre) < 14);
  const straighten = (volume, transform, grid = createAlignedGrid(volume, transform)) =>
    resampleScan({ volume, kind: 'labels' }, { transform, grid });

  it.each([0.1, 0.5, 1, 3, 5, 10])(
    'keeps the centre of a thick-slice mask within 0.5 mm at a roll of %s°',
    (rollDeg) => {
      const transform = createPoseTransform({ yawDeg: 4, rollDeg });
      const expected = transformPoint(transform, computeMoments(mask).centre);
      expect(
        distance(computeMoments(straighten(mask, transform).volume).centre, expected),
      ).toBeLessThan(0.5);
    },
  );

  it.each([
    ['sagittal 5 mm slices', [5, 1, 1]],
    ['coronal 4 mm slices', [1, 4, 1]],
    ['1 mm cubic voxels', [1, 1, 1]],
    ['2 mm cubic voxels', [2, 2, 2]],
    ['3 mm cubic voxels', [3, 3, 3]],
  ])('keeps the centre of a mask in %s within 0.5 mm', (_, [x, y, z]) => {
    const grid = {
      shape: [60 / x, 60 / y, 60 / z],
      affine: createAffine([x, 0, 0], [0, y, 0], [0, 0, z], [-30, -30, -30]),
    };
    const source = createMask(grid, (index) => getRadius(grid, index, [11, -7, 5]) < 9);
    const errorsMm = [0, 0.5, 2, 10].map((yawDeg) => {
      const transform = createPoseTransform({ yawDeg, shiftMm: [0.45 * x, 0.45 * y, 0.45 * z] });
      const { centre } = computeMoments(straighten(source, transform, grid).volume);
      return distance(centre, transformPoint(transform, computeMoments(source).centre));
    });
    expect(Math.max(...errorsMm)).toBeLessThan(0.5);
  });

  it('keeps the volume of a mask that is sampled midway between its slices', () => {
    const { volume } = straighten(mask, createTranslation([0, 0, 2.5]), thickGrid);
    expect(computeMoments(volume).mass / computeMoments(mask).mass).toBeCloseTo(1, 1);
  });

  it('restores a thick-slice mask exactly from a finer grid', () => {
    const fine = straighten(mask, tilt, createAlignedGrid(mask, tilt, 0.6)).volume;
    const restored = straighten(fine, invertAffine(tilt), thickGrid).volume;
    expect(restored.data.filter((label, index) => label !== mask.data[index]).length).toBe(0);
  });

  const contacts = {
    shape: [40, 40, 40],
    affine: createAffine([3, 0, 0], [0, 3, 0], [0, 0, 3], [-60, -60, -60]),
    data: new Uint8Array(40 ** 3),
  };
  for (let label = 1; label <= 200; label++)
    contacts.data[(label * 7919) % contacts.data.length] = label;

  it('keeps every label of a single voxel', () => {
    const { volume } = straighten(contacts, createPoseTransform({ yawDeg: 30, rollDeg: 20 }));
    expect(new Set(volume.data).size).toBe(201);
  });

  it('names the labels that lie outside the output grid', () => {
    const { volume, warnings } = straighten(contacts, createTranslation([0, 0, 0]), {
      ...contacts,
      shape: [40, 40, 20],
    });
    expect(getCodes(warnings)).toEqual(['resample.labels-lost']);
    expect(new Set([...volume.data, ...warnings[0].parameters.labels]).size).toBe(201);
  });
});

describeWith(['real scans'], 'an emergency CT', () => {
  async function measureDarkFraction(...flags) {
    const output = createTemporaryDirectory()('straight.nii');
    runMidplane('reorient', realScan('ct/haemorrhage'), '-o', output, '--voxel', '2', ...flags);
    const straight = toImage((await readScan(output)).volume);
    const withoutBands = straight.data.map((value) => (value < -20 && value > -300 ? 0 : value));
    const cavity = findCranialCavity({ ...straight, data: withoutBands }).data;
    return (
      straight.data.filter((value, index) => cavity[index] && value < -10).length /
      cavity.filter(Boolean).length
    );
  }

  it('gets no dark bands inside the skull by default, as it does from a cubic', async () => {
    const report = createTemporaryDirectory()('plane.json');
    expect(await measureDarkFraction('--report', report)).toBeLessThan(0.003);
    expect(
      await measureDarkFraction('--plane', report, '--interpolation', 'cubic'),
    ).toBeGreaterThan(0.02);
  });
});
