import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { openBufferFile } from '../../src-main/io/dicom/files/seekable-file';
import { TAG } from '../../src-main/io/dicom/header/attributes';
import { getElementText } from '../../src-main/io/dicom/header/data-set';
import { readDicomHeader } from '../../src-main/io/dicom/header/read-header';
import { createTextEncoder } from '../../src-main/io/dicom/write/text-encoder';
import { writePictureSeries } from '../../src-main/io/dicom/write/write-result';
import { readScan } from '../../src-main/io/scans/read-scan';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import type { Tags } from './dicom-bytes';
import { convertImages, exportVolume, readExportHeader } from './exports';
import { createSlices, writeDicomDirectory } from './series';

const toPaddedBytes = (hex: string) => Buffer.from(hex.length % 4 ? `${hex}20` : hex, 'hex');

function readStoredText(directory: string) {
  const { set } = readDicomHeader(
    openBufferFile('', readFileSync(path.join(directory, '0001.dcm'))),
  )!;
  return {
    characterSet: getElementText(set, TAG.characterSet),
    nameHex: Buffer.from(getElementText(set, TAG.patientName)!, 'latin1').toString('hex'),
  };
}

async function writePicture(tags: Tags, title: string) {
  const source = await readScan(writeDicomDirectory(createSlices({}, tags)));
  const directory = createTemporaryDirectory()('picture');
  await writePictureSeries(directory, [{ width: 1, height: 1, data: new Uint8Array(3) }], {
    source,
    title,
  });
  return directory;
}

/** PS3.5 H.3.2. */
const JAPANESE_NAME = [
  'ISO 2022 IR 13\\ISO 2022 IR 87',
  'd4cfc0de5ec0dbb33d1b24423b3345441b284a5e1b244242404f3a1b284a',
  'ﾔﾏﾀﾞ^ﾀﾛｳ=山田^太郎',
] as const;

const ENCODED_TEXTS = [
  ['ISO_IR 100', '4dfc6c6c6572', 'Müller'],
  ['ISO_IR 144', 'b8d2d0ddded2', 'Иванов'],
  ['ISO_IR 192', 'e5b1b1e794b0', '山田'],
  ['GB18030', 'cdf5d0a1b6ab', '王小东'],
  ['\\ISO 2022 IR 87', '1b24423b3345441b2842', '山田'],
  ['\\ISO 2022 IR 149', '1b242943c8ab5e1b242943b1e6b5bf', '홍^길동'],
  ['ISO 2022 IR 100\\ISO 2022 IR 144', 'e91b2d4cb81b2d41', 'éИ'],
  JAPANESE_NAME,
] as const;

test.each(ENCODED_TEXTS)('encodes text in %s', (terms, hex, text) => {
  expect(createTextEncoder(terms.split('\\'))(text)?.toString('hex')).toBe(hex);
});

test.each([
  ...ENCODED_TEXTS,
  // A redundant escape sequence, a four-byte code, an unknown term, and two undeclared encodings.
  ['\\ISO 2022 IR 87', '1b24423b331b244245441b2842', '山田'],
  ['GB18030', '8139ee39', '㐀'],
  ['KOI8', 'e941', 'éA'],
  [undefined, '5a6fe9', 'Zoé'],
  [undefined, '5a6fc3a9', 'Zoé'],
])('a result keeps the character set %s and the name %s', async (characterSet, nameHex, name) => {
  const tags = { SpecificCharacterSet: characterSet, PatientName: toPaddedBytes(nameHex) };
  const source = await readScan(writeDicomDirectory(createSlices({}, tags)));
  const { directory, reread } = await exportVolume(source.volume, { source });
  expect(reread.study?.patientName).toBe(name.replaceAll('^', ', ').replace('=', ' / '));
  expect(readStoredText(directory)).toEqual({ characterSet, nameHex });
  expect(readStoredText(await writePicture(tags, 'Summary'))).toEqual({ characterSet, nameHex });
});

test.each(ENCODED_TEXTS)(
  'converts composed and nested text to %s',
  async (SpecificCharacterSet, hex, text) => {
    const bytes = toPaddedBytes(hex);
    const { header } = await convertImages(
      createSlices(
        {},
        {
          SpecificCharacterSet,
          SeriesDescription: bytes,
          ProcedureCodeSequence: { CodeMeaning: bytes, CodeValue: 'A' },
        },
      ),
    );
    expect(header.SeriesDescription).toMatch(new RegExp(`^${RegExp.escape(text)} coronal`));
    expect((header.ProcedureCodeSequence as Tags[])[0]).toMatchObject({
      CodeMeaning: text,
      CodeValue: 'A',
    });
  },
);

test('substitutes the characters of a title, to keep the bytes of a name', async () => {
  const tags = { SpecificCharacterSet: 'ISO_IR 144', PatientName: toPaddedBytes('b8d2') };
  const directory = await writePicture(tags, 'Ив – é 山');
  expect(readExportHeader(directory).SeriesDescription).toMatch(/^Ив - e \?/);
});

test.each([
  [undefined, 'Summary', undefined],
  [undefined, 'Résumé', 'ISO_IR 192'],
  ['ISO_IR 100', 'Résumé', 'ISO_IR 100'],
  ['ISO_IR 100', '山', 'ISO_IR 192'],
])(
  'for an ASCII source in %s, the title %s is written in %s',
  async (SpecificCharacterSet, title, expected) => {
    const directory = await writePicture({ SpecificCharacterSet }, title);
    expect(readStoredText(directory).characterSet).toBe(expected);
    expect(readExportHeader(directory).SeriesDescription).toContain(title);
  },
);

describeWith(['storescp'], 'DCMTK', () => {
  test.each([ENCODED_TEXTS[1], ENCODED_TEXTS[3], ENCODED_TEXTS[5]])(
    'decodes a description in %s',
    async (SpecificCharacterSet, hex, text) => {
      const tags = { SpecificCharacterSet, PatientName: toPaddedBytes(hex) };
      const title = `${text.replace('^', ' ')} summary`;
      const file = path.join(await writePicture(tags, title), '0001.dcm');
      expect(
        execFileSync('dcmdump', ['+U8', '+P', 'SeriesDescription', file], { encoding: 'utf8' }),
      ).toContain(title);
    },
  );
});
