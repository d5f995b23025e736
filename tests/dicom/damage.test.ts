import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import * as fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { InputError } from '@shared/errors';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { COMPRESSED, splitIntoThree } from './compress';
import { getCodes } from '../support/diagnostics';
import { BIG_ENDIAN, DEFLATED, IMPLICIT, encodeTestDicom, type Tags } from './dicom-bytes';
import {
  COLUMNS,
  ROWS,
  createEnhancedImage,
  createUniformDepths,
  writeDirectory,
  createSlices,
  writeDicomDirectory,
} from './series';

const encodeFiles = (images: Tags[] = createSlices()) =>
  images.map((image) => encodeTestDicom(image));
const createZip = (entries: Uint8Array[], level: 0 | 6 = 6) =>
  Buffer.from(zipSync({ ...entries } as never, { level, mtime: '2020-01-01' }));
const writeFile = (bytes: Uint8Array) => path.join(writeDirectory([bytes]), '0');

function writeZipBomb() {
  const zip = createZip([Buffer.alloc(2 ** 20)]);
  zip.writeUInt32LE(2 ** 32 - 2, zip.indexOf('PK\x01\x02') + 24);
  return writeFile(zip);
}

function writeZipWithChangedPixel() {
  const zip = createZip(encodeFiles(), 0);
  zip[zip.indexOf('PK\x01\x02') - 10] ^= 1;
  return writeFile(zip);
}

function writeDeeplyNestedFile() {
  const level = Buffer.from('08004011ffffffff' + 'feff00e0ffffffff', 'hex');
  const header = encodeTestDicom({ Modality: 'MR' }, { syntax: IMPLICIT });
  return writeFile(Buffer.concat([header, ...Array(50_000).fill(level)]));
}

const INVALID_INPUTS: [string, () => string, RegExp][] = [
  ['an empty directory', () => writeDirectory([]), /contains no DICOM images/],
  ['a text file', () => writeFile(Buffer.from('Dear colleague, '.repeat(40))), /not an image/],
  ['a single slice', () => writeDicomDirectory(createSlices({ depths: [0] })), /a single slice/],
  ['a truncated header', () => writeFile(encodeFiles()[0].subarray(0, 303)), /header is truncated/],
  [
    'a header with no pixels',
    () => writeFile(encodeFiles()[0].subarray(0, 300)),
    /ends before its PixelData/,
  ],
  [
    'a truncated slice',
    () =>
      writeDirectory(
        encodeFiles().map((file, index) => (index === 2 ? file.subarray(0, -9) : file)),
      ),
    /scan.2: the file is truncated/,
  ],
  [
    'Rows larger than the pixel data',
    () => writeDicomDirectory(createSlices({}, { Rows: 9000 })),
    /the file is truncated/,
  ],
  [
    'a size beyond the limit',
    () => writeDicomDirectory(createSlices({}, { Rows: 65535, Columns: 65535 })),
    /the limit/,
  ],
  [
    'NumberOfFrames larger than the frame count',
    () => writeDicomDirectory([{ ...createEnhancedImage(createSlices()), NumberOfFrames: 2e9 }]),
    /NumberOfFrames is 2000000000/,
  ],
  [
    'a singular orientation',
    () => writeDicomDirectory(createSlices({}, { ImageOrientationPatient: [1, 0, 0, 1, 0, 0] })),
    /ImageOrientationPatient is missing or invalid/,
  ],
  [
    'a PixelSpacing of 0',
    () => writeDicomDirectory(createSlices({}, { PixelSpacing: [0, 0] })),
    /PixelSpacing is missing or invalid/,
  ],
  [
    'colour pictures',
    () =>
      writeDicomDirectory(
        createSlices({}, { SamplesPerPixel: 3, PhotometricInterpretation: 'RGB' }),
      ),
    /not grey values/,
  ],
  [
    'slices metres apart',
    () => writeDicomDirectory(createSlices({ depths: [0, 1, 2, 3, 9000] })),
    /do not form a volume/,
  ],
  ['deeply nested sequences', writeDeeplyNestedFile, /more than 64 levels/],
  [
    'a truncated zip',
    () => writeFile(createZip(encodeFiles()).subarray(0, -30)),
    /damaged or truncated/,
  ],
  ['a zip with a changed pixel', writeZipWithChangedPixel, /checksum .* does not match/],
  ['a zip beyond the expansion limit', writeZipBomb, /decompresses to more than/],
  [
    'a deflated image beyond the expansion limit',
    () =>
      writeDicomDirectory(createSlices({ depths: [0, 3] }, { PixelData: Buffer.alloc(7e7) }), {
        syntax: DEFLATED,
      }),
    /decompresses to more than/,
  ],
];

it.each(INVALID_INPUTS)('rejects %s in one line, and writes nothing', (_, writeInput, message) => {
  const input = writeInput();
  const getPath = createTemporaryDirectory();
  const { status, stderr } = runMidplane(
    'convert',
    input,
    '-o',
    getPath('out'),
    '--format',
    'dicom',
  );
  expect(stderr).toMatch(message);
  expect(stderr).toContain(input);
  expect([status, stderr.trim().split('\n').length, readdirSync(getPath())]).toEqual([1, 1, []]);
});

it('skips a file with a truncated header, and warns about the missing slice', async () => {
  const damaged = encodeFiles().map((file, index) => (index === 2 ? file.subarray(0, 300) : file));
  const { warnings } = await readScan(writeDirectory(damaged));
  expect(getCodes(warnings)).toEqual(['dicom.missing-slices', 'dicom.unreadable-files']);
});

describe('a damaged file gives a volume that can be exported, or an input error', () => {
  const images = createSlices(
    { depths: createUniformDepths(3) },
    { ScanningSequence: 'SE', PatientWeight: 70 },
  );
  const image = createEnhancedImage(images);
  const samples: Record<string, Buffer> = {
    explicit: encodeTestDicom(image),
    implicit: encodeTestDicom(image, { syntax: IMPLICIT, undefinedLengths: true, opening: 'none' }),
    'big-endian': encodeTestDicom(image, { syntax: BIG_ENDIAN }),
    deflated: encodeTestDicom(image, { syntax: DEFLATED }),
    zip: createZip(encodeFiles(images)),
  };
  for (const [name, [syntax, compress]] of Object.entries(COMPRESSED)) {
    const fragments = images.map(({ PixelData: pixels }) =>
      splitIntoThree(compress({ pixels, columns: COLUMNS, rows: ROWS })),
    );
    samples[name] = encodeTestDicom(image, { syntax, fragments, offsetTable: true });
  }
  const byte = fc.oneof(fc.constantFrom(0, 255, 45, 57), fc.nat(255));

  it.each(Object.entries(samples))('%s', async (_, original) => {
    const file = writeFile(original);
    const output = createTemporaryDirectory()('export');
    await readScan(file);
    const offset = fc.noBias(fc.nat(original.length - 1));
    const changes = fc.array(fc.tuple(offset, byte), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(
      changes,
      fc.option(offset, { freq: 2 }),
      async (edits, truncatedLength) => {
        const bytes = Buffer.from(original);
        for (const [index, value] of edits) bytes[index] = value;
        writeFileSync(file, bytes.subarray(0, truncatedLength ?? undefined));
        try {
          const source = await readScan(file);
          expect(source.volume.affine.flat().every(Number.isFinite)).toBe(true);
          await writeScan(output, source.volume, { format: 'dicom', source, force: true });
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          expect(error.file).toContain(file);
        }
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 150 });
  });
});
