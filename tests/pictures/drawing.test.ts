import { describe, expect, it } from 'vitest';
import { createAffine, createIdentity } from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import { createCanvas } from '../../src-main/core/picture/canvas';
import { addCaption } from '../../src-main/core/picture/caption';
import { drawPolyline, fillContours } from '../../src-main/core/picture/shapes';
import { createPictureSource, drawSlices } from '../../src-main/core/picture/slice-panel';
import { drawText, measureTextWidth } from '../../src-main/core/picture/text';

const WHITE = [255, 255, 255] as const;
const sumCoverage = ({ data }) => data.reduce((sum, value) => sum + value, 0) / (3 * 255);
const createSquare = (low, high) => [
  [low, low],
  [high, low],
  [high, high],
  [low, high],
];

describe('shapes', () => {
  it("cover a polygon's area, without a hole of opposite winding", () => {
    const canvas = createCanvas(20, 20);
    fillContours(canvas, [createSquare(2.25, 12.75), createSquare(5, 8).reverse()], WHITE);
    expect(sumCoverage(canvas)).toBeCloseTo(10.5 ** 2 - 9, 0);
  });

  it('are clipped to the canvas', () => {
    const canvas = createCanvas(20, 20);
    drawPolyline(
      canvas,
      [
        [-50, 10],
        [70, 10],
      ],
      { colour: WHITE, widthPx: 2 },
    );
    expect(sumCoverage(canvas)).toBe(40);
  });
});

describe('text', () => {
  const render = (text) => {
    const canvas = createCanvas(40, 40);
    drawText(canvas, text, [4, 20], { sizePx: 24, colour: WHITE });
    return canvas.data.join();
  };

  it('has a distinct glyph for each character of the captions', () => {
    const characters = [...'aA±°%²×−()’?', '\u{10FFFD}'];
    expect(new Set(characters.map(render)).size).toBe(characters.length);
  });

  it('is kerned', () => {
    expect(measureTextWidth('AV', 20)).toBeLessThan(
      measureTextWidth('A', 20) + measureTextWidth('V', 20),
    );
  });

  it('is wrapped in a caption, so that no word is cut off', () => {
    const lines = [{ text: 'midline '.repeat(12).trim(), colour: WHITE }];
    const [narrow, wide] = [300, 1200].map((width) => addCaption(createCanvas(width, 0), lines));
    const sumInk = ({ data }) => data.reduce((sum, value) => sum + value - data[0], 0);
    expect(narrow.height).toBeGreaterThan(wide.height);
    expect(sumInk(narrow) / sumInk(wide)).toBeCloseTo(1, 1);
  });
});

describe('a slice panel', () => {
  /** A CT of a spherical skull, which is centred on the origin. */
  function createSkullSource(sliceMm: number) {
    const shape = [96, 96, 192 / sliceMm] as const;
    const origin = [-95, -95, sliceMm / 2 - 96] as const;
    const data = Int16Array.from({ length: countVoxels({ shape }) }, (_, index) => {
      const [x, y, z] = unravelIndex({ shape }, index);
      const radiusMm = Math.hypot(origin[0] + 2 * x, origin[1] + 2 * y, origin[2] + sliceMm * z);
      return radiusMm < 72 ? 30 : radiusMm < 80 ? 1200 : -1000;
    });
    const affine = createAffine([2, 0, 0], [0, 2, 0], [0, 0, sliceMm], origin);
    return createPictureSource({ shape, affine, data, hounsfield: true }, 1);
  }
  const slice = {
    view: 'coronal',
    worldFromFrame: createIdentity(),
    centre: [0, 0, 0],
    fieldMm: 192,
  };
  const drawCoronal = (source) => drawSlices(source, [slice], 192)[0].canvas.data;

  it('follows the skull across thick slices more closely than linear interpolation', () => {
    const expected = drawCoronal(createSkullSource(2));
    const sumError = (source) =>
      drawCoronal(source).reduce((sum, grey, index) => sum + Math.abs(grey - expected[index]), 0);
    const thick = createSkullSource(6);
    expect(sumError(thick)).toBeLessThan(0.8 * sumError({ ...thick, interpolation: 'linear' }));
  });
});
