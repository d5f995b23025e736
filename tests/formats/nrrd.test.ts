import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readNrrdFile } from '../../src-main/io/nrrd/nrrd-file';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createTemporaryDirectory } from '../support/command';
import { createRampVolume } from './volumes';
import { matchError } from './matchers';

const VALUES = Array.from({ length: 12 }, (_, i) => 300 * i - 900);
const RAW = Buffer.from(Int16Array.from(VALUES).buffer);
const FIELDS = {
  type: 'signed short',
  dimension: 3,
  sizes: '2 2 3',
  space: 'left-posterior-superior',
  'space directions': '(2,0,0) ( 0, 3, 0 ) (0,0,4)',
  'space origin': '(10,20,30)',
  endian: 'little',
  encoding: 'raw',
};

function formatHeader(overrides = {}, extra = '') {
  const fields = Object.entries({ ...FIELDS, ...overrides }).filter(([, value]) => value !== null);
  return `NRRD0004\n# a comment: with a colon\n${fields.map(([k, v]) => `${k}: ${v}\n`).join('')}${extra}`;
}

function writeAttachedNrrd(text: string, data: Buffer | string = RAW) {
  const file = createTemporaryDirectory()('scan.nrrd');
  writeFileSync(file, Buffer.concat([Buffer.from(`${text}\n`), Buffer.from(data)]));
  return file;
}

const read = (overrides, data?) => readScan(writeAttachedNrrd(formatHeader(overrides), data));
const getAffineRows = (scan) => scan.volume.affine.slice(0, 3).flat();

describe('reading NRRD', () => {
  it.each([
    ['big-endian', { endian: 'big' }, Buffer.from(RAW).swap16()],
    ['gzip', { encoding: 'gz' }, gzipSync(RAW)],
    ['text', { encoding: 'ASCII', endian: null }, VALUES.join(' \n')],
    ['hex', { encoding: 'hex' }, RAW.toString('hex').replace(/.{6}/g, '$&\n')],
    ['skips', { 'line skip': 2, 'byte skip': 3 }, Buffer.concat([Buffer.from('a\nb\nxyz'), RAW])],
    ['data at the end', { byteskip: -1 }, Buffer.concat([Buffer.from('other header'), RAW])],
  ])('reads %s', async (_name, overrides, data) => {
    expect([...(await read(overrides, data)).volume.data]).toEqual(VALUES);
  });

  it.each([
    ['left-posterior-superior', [-2, 0, 0, -10, 0, -3, 0, -20, 0, 0, 4, 30]],
    ['LAS', [-2, 0, 0, -10, 0, 3, 0, 20, 0, 0, 4, 30]],
    ['right-anterior-superior', [2, 0, 0, 10, 0, 3, 0, 20, 0, 0, 4, 30]],
  ])('converts %s to RAS', async (space, rows) => {
    expect(getAffineRows(await read({ space }))).toEqual(rows);
  });

  it('converts space units', async () => {
    expect(getAffineRows(await read({ 'space units': '"cm" "cm" "cm"' }))[0]).toBe(-20);
  });

  it('has unknown orientation without an anatomical space', async () => {
    expect((await read({ space: 'scanner-xyz' })).orientationKnown).toBe(false);
    const spaced = await read({ space: null, 'space directions': null, spacings: '1 2 5' });
    expect(spaced.orientationKnown).toBe(false);
    expect(spaced.volume.affine[2][2]).toBe(5);
  });

  it('moves a leading list axis to the end', async () => {
    const directions = `none ${FIELDS['space directions']}`;
    const { volume } = await read({
      dimension: 4,
      sizes: '2 1 2 3',
      'space directions': directions,
    });
    expect(volume.shape).toEqual([1, 2, 3]);
    expect([...volume.data]).toEqual([0, 1].flatMap((f) => VALUES.filter((_, i) => i % 2 === f)));
  });

  it.each([
    ['one file', 'data file: all of it.raw\n'],
    ['a list', 'data file: LIST\ns00.raw\ns01.raw\ns02.raw\n'],
    ['a pattern', 'data file: s%02d.raw 0 2 1\n'],
  ])('reads a detached header with %s, as Windows saves it', async (_name, extra) => {
    const resolvePath = createTemporaryDirectory();
    writeFileSync(resolvePath('all of it.raw'), RAW);
    for (const k of [0, 1, 2])
      writeFileSync(resolvePath(`s0${k}.raw`), RAW.subarray(8 * k, 8 * k + 8));
    writeFileSync(
      resolvePath('scan.nhdr'),
      `\uFEFF${formatHeader({}, extra).replaceAll('\n', '\r\n')}`,
    );
    expect([...(await readScan(resolvePath('scan.nhdr'))).volume.data]).toEqual(VALUES);
  });

  it('returns the fields and key-value pairs of a file that is not a volume', async () => {
    const flat = { dimension: 2, sizes: '4 3', space: null, 'space directions': null };
    const file = writeAttachedNrrd(formatHeader(flat, 'Projection Matrix:=[1 2; 3: 4] \n'));
    const { sizes, custom } = await readNrrdFile(file);
    expect([sizes, custom.get('Projection Matrix')]).toEqual([[4, 3], '[1 2; 3: 4]']);
    await expect(readScan(file)).rejects.toThrow(matchError('formats.not-a-volume'));
  });

  it('reads gradients through the measurement frame', async () => {
    const fields = {
      dimension: 4,
      sizes: '2 2 1 3',
      'space directions': `${FIELDS['space directions']} none`,
      'measurement frame': '(0,1,0) (-1,0,0) (0,0,1)',
    };
    const pairs = [
      'b-value:=1000',
      'gradient_0000:=0 0 0',
      'gradient_0001:=1 0 0',
      'gradient_0002:=0 0 0.5',
    ];
    const { diffusion } = await readScan(
      writeAttachedNrrd(formatHeader(fields, pairs.map((p) => `DWMRI_${p}\n`).join(''))),
    );
    expect(diffusion.bValues).toEqual([0, 1000, 250]);
    expect(diffusion.directions.flat().map((v) => v + 0)).toEqual([0, 0, 0, 0, -1, 0, 0, 0, 1]);
  });

  it.each([
    [{ encoding: 'bzip2' }, 'formats.unsupported-encoding'],
    [{ endian: null }, 'formats.header-field-missing'],
    [{ sizes: '2 2 4' }, 'formats.truncated'],
    [{ sizes: '2 2' }, 'formats.header-field-count'],
    [{ sizes: '9000 9000 9000' }, 'formats.volume-too-large'],
    [{ 'space directions': '(1,0,0) (1,0,0) (0,0,1)' }, 'formats.singular-affine'],
    [{ 'data file': 'gone.raw' }, 'formats.data-file-missing'],
  ])('refuses %o', async (overrides, code) => {
    await expect(read(overrides)).rejects.toThrow(matchError(code));
  });
});

describe('writing NRRD', () => {
  it.each([
    [{ slope: 1, intercept: -1024 }, 'int16'],
    [{ slope: 0.25, intercept: 0 }, 'float'],
    [{ slope: 100, intercept: 0 }, 'float'],
  ])('applies the scaling %o, as %s', async (scaling, type) => {
    const output = createTemporaryDirectory()('out.nhdr');
    await writeScan(output, { ...createRampVolume(), scaling });
    expect(readFileSync(output, 'utf8')).toContain(`type: ${type}\n`);
    const expected = [...createRampVolume().data].map((v) => v * scaling.slope + scaling.intercept);
    expect([...(await readScan(output)).volume.data]).toEqual(expected);
  });
});
