// The encoder's elements, as dcmjs decodes them.
import { data as dcmjs, type TaggedDataSet } from 'dcmjs';
import { expect, it } from 'vitest';
import { encodeFileChunks, toTaggedDataSet } from '../../src-main/io/dicom/write/encode';
import { encodeDataSet } from '../../src-main/io/dicom/write/encode-elements';
import { encodeInstance } from '../../src-main/io/dicom/write/instance';
import { computePixelChecksum } from '../../src-main/io/dicom/write/uids';

const KEY = '00091001';

function encodeAndDecode(element: TaggedDataSet[string]) {
  const instance = encodeInstance({ classUid: '1.2', uid: '1.3', version: '1' }, {});
  const set = { ...toTaggedDataSet({ SpecificCharacterSet: 'ISO_IR 192' }), [KEY]: element };
  const [header] = encodeFileChunks([encodeDataSet(set), ...instance]);
  const { buffer } = new Uint8Array(header);
  return dcmjs.DicomMessage.readFile(buffer, { allowMissingHeader: false }).dict[KEY];
}

it.each([
  ['AT', [0x00200032, 0xfffa0001]],
  ['CS', ['ODD', 'EVEN']],
  ['DS', [-0.123456789012, 1e21]],
  ['FD', [Math.PI, -1e-300]],
  ['FL', [0.5, -2]],
  ['IS', [-7, 12]],
  ['LO', ['Größe 頭']],
  ['OB', [Uint8Array.of(1, 200, 255, 0).buffer]],
  ['PN', [{ Alphabetic: 'Yamada^Tarou', Ideographic: '山田^太郎' }]],
  ['SL', [-(2 ** 31), 70_000]],
  ['SS', [-2000, 32_767]],
  ['SV', [-(2n ** 62n)]],
  ['UI', ['1.2.3']],
  ['UL', [2 ** 32 - 1]],
  ['US', [65_535, 1]],
  ['UV', [2n ** 64n - 1n]],
])('round-trips values of the VR %s', (vr, values) => {
  expect([...encodeAndDecode({ vr, Value: values }).Value!]).toEqual(values);
});

it.each(['SQ', 'UN'])('round-trips nested items of the VR %s as a sequence', (vr) => {
  const item = toTaggedDataSet({ Rows: 3, SourceImageSequence: [{ CodeValue: 'a' }, {}] });
  expect(encodeAndDecode({ vr, Value: [item] })).toMatchObject({ vr: 'SQ', Value: [item] });
});

it('rounds a decimal string to 16 characters', () => {
  expect(encodeAndDecode({ vr: 'DS', Value: [1 / 3] }).Value).toEqual([0.333333333333]);
});

it('writes a value of more than 65535 bytes with the VR UN and a 32-bit length', () => {
  const [bytes] = encodeDataSet({ [KEY]: { vr: 'US', Value: Array(40_000).fill(1) } }).values();
  expect(Buffer.from(bytes).toString('hex', 4, 12)).toBe('554e000080380100');
});

it('gives a different checksum for each changed pixel, and for a different length', () => {
  const pixels = new Int16Array(1001);
  const variants = [...pixels.keys()].map((index) => pixels.with(index, 1));
  const checksums = [pixels, pixels.subarray(1), ...variants].map(computePixelChecksum);
  expect(new Set(checksums.map(String)).size).toBe(1003);
});
