import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { getPlaneAngles, getPlaneOffsetMm } from '@shared/geometry/plane';
import { REVIEW_VERSION } from '@shared/schemas/review';
import { readPlaneFile } from '../../src-main/io/results/plane-file';
import { createTemporaryDirectory } from '../support/command';

function read(content: string | Buffer) {
  const file = createTemporaryDirectory()('plane.json');
  writeFileSync(file, content);
  const { plane, ...rest } = readPlaneFile(file);
  return { ...getPlaneAngles(plane), offset: getPlaneOffsetMm(plane), ...rest };
}

const matchPlane = (yaw: number, roll: number, offset: number) => ({
  yaw: expect.closeTo(yaw, 2),
  roll: expect.closeTo(roll, 2),
  offset: expect.closeTo(offset, 2),
});
const TYPED = '{\n  "yaw": 4,\n  "roll": -2.5,\n  "offset": 3\n}\n';
const encodeUtf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('a plane file', () => {
  it.each([
    ['plain', TYPED],
    ['with a byte-order mark', `\uFEFF${TYPED}`],
    ['with Windows line ends', TYPED.replaceAll('\n', '\r\n')],
    ['in UTF-16', encodeUtf16(`\uFEFF${TYPED}`)],
    ['in big-endian UTF-16', encodeUtf16(`\uFEFF${TYPED}`).swap16()],
  ])('loads %s', (_, content) => expect(read(content)).toMatchObject(matchPlane(4, -2.5, 3)));

  it('accepts a normal of any length, pointing either way', () => {
    expect(read('{"normal": [-2, -2, 0], "point": [1, 1, 0]}')).toMatchObject(
      matchPlane(45, 0, 1.414),
    );
  });

  it.each([1, 2, 3, 4])('accepts a saved review of version %i, with its decision', (version) => {
    const text = readFileSync(`tests/fixtures/store/review-v${version}.json`, 'utf8');
    const { decision, pitchDeg, plane, automatic } = JSON.parse(text);
    expect(read(text)).toMatchObject({
      decision,
      pitchDeg,
      automatic: {
        plane: automatic.plane,
        ...(version > 1 && { parameters: automatic.parameters }),
      },
      yaw: expect.closeTo(getPlaneAngles(plane).yaw),
    });
  });

  const plane = '"plane": {"normal": [1, 0, 0], "point": [0, 0, 0]}';
  it.each([
    ['', /not a JSON object/],
    [encodeUtf16(TYPED), /not a JSON object.*save it as UTF-8/],
    [`{"a": ${'['.repeat(101)}`, /nested deeper than the limit of 100/],
    ['[1, 0, 0]', /not a JSON object/],
    ['{"yaw": 4,\n"roll": 2,5}', /not a JSON object.*line 2/],
    ['{"yaw": NaN, "roll": 0}', /near .*NaN|line 1/],
    ['{"yaw": 4}', /roll: it is missing/],
    ['{"yaw": "4", "roll": 0}', /yaw: expected number, found "4"/],
    ['{"yaw": 120, "roll": 0}', /yaw/],
    ['{"yaw": 4, "roll": 0, "ofset": 3}', /ofset/],
    ['{"yaw": 4, "roll": 0, "offset": 3, "offsetMm": 5}', /both "offset" and "offsetMm"/],
    ['{"normal": [0, 0, 0], "point": [0, 0, 0]}', /must not be zero/],
    ['{"normal": [1, 0, 0], "point": [0, 0, 0], "yaw": 5}', /yaw/],
    [`{${plane}, "angles": {"yaw": 3, "roll": 0}}`, /disagrees/],
    [`{${plane}, "offsetMm": 2}`, /disagrees/],
    [`{${plane}, "version": 2}`, /format version .*Update Midplane/],
    [
      `{${plane}, "version": ${REVIEW_VERSION + 1}, "savedAt": ""}`,
      /format version .*Update Midplane/,
    ],
  ])('rejects invalid content (%#)', (text, message) => expect(() => read(text)).toThrow(message));

  it('accepts "pitch" with a normal and with angles', () => {
    expect(read('{"normal": [1, 0, 0], "point": [0, 0, 0], "pitch": 7}').pitchDeg).toBe(7);
    expect(read('{"yaw": 0, "roll": 0, "pitch": 7}').pitchDeg).toBe(7);
  });
});
