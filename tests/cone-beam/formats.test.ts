import { mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { deflateSync } from 'node:zlib';
import { composeAffines, createAffine } from '@shared/geometry/affine';
import { describe, expect, it } from 'vitest';
import { projectToPixel } from '../../src-main/core/cone-beam/camera';
import { PHANTOM } from '../../src-main/core/cone-beam/phantom';
import { applyPosesToCameras } from '../../src-main/core/cone-beam/poses';
import { readOmpl } from '../../src-main/io/projections/ompl';
import { readProjections } from '../../src-main/io/projections/read-projections';
import { readRtkGeometry, formatRtkGeometry } from '../../src-main/io/projections/rtk-geometry';
import {
  writePlastimatchViews,
  writeWithCameras,
} from '../../src-main/io/projections/write-projections';
import { getReconstructionWarnings } from '../../src-main/workflows/cone-beam/reconstruct';
import { simulateScanProjections } from '../../validation/cone-beam/scans';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

const { projections } = simulateScanProjections(PHANTOM, 0, {
  views: 11,
  width: 24,
  height: 20,
  pixelMm: 20,
});
const { cameras } = projections;
const views = cameras.map((_, index) => projections.view(index));
const getBytes = (list) => Buffer.concat(list.map((view) => Buffer.from(view.buffer)));

/** Matrices come at any scale and sign. */
const formatMatrix = (camera) =>
  `[${camera
    .slice(0, 3)
    .map((row) => row.map((x) => -2 * x).join(' '))
    .join('; ')}]`;
const OMPL = `#> spacing="20"\n${cameras.map(formatMatrix).join('\n')}\n`;
const MM_FROM_PIXEL = createAffine([20, 0, 0], [0, -20, 0], [-230, 190, 1]);
const XML = `<?xml version="1.0"?><!DOCTYPE RTKGEOMETRY><RTKThreeDCircularGeometry version="3">${cameras
  .map(
    (camera) =>
      `<Projection><Matrix>${composeAffines(MM_FROM_PIXEL, camera).slice(0, 3).flat().join(' ')}</Matrix></Projection>`,
  )
  .join('')}</RTKThreeDCircularGeometry>`;

const encodeNrrd = (sizes, lines, data, type = 'float') =>
  Buffer.concat([
    Buffer.from(
      `NRRD0004\ntype: ${type}\ndimension: ${sizes.length}\nsizes: ${sizes.join(' ')}\nendian: little\nencoding: raw\n${lines}\n`,
    ),
    data,
  ]);
const createMetaHeader = (lines) =>
  `NDims = 3\nDimSize = 24 20 11\nElementType = MET_FLOAT\nElementSpacing = 20 20 1\nOffset = -230 190 0\nTransformMatrix = 1 0 0 0 -1 0 0 0 1\n${lines}\n`;
const NRRD_SPACE =
  'space: left-posterior-superior\nspace directions: (20,0,0) (0,-20,0) (0,0,1)\nspace origin: (-230,190,0)\n';
const STACK = encodeNrrd([24, 20, 11], NRRD_SPACE, getBytes(views));

const LAYOUTS = {
  'NRRD views, numbered without zeros': Object.fromEntries(
    views.map((view, i) => [
      `p${i}.nrrd`,
      encodeNrrd([24, 20], `Projection Matrix:=${formatMatrix(cameras[i])}\n`, getBytes([view])),
    ]),
  ),
  'a NRRD stack and a list': { 'a.nrrd': STACK, 'b.ompl': OMPL },
  'a NRRD stack and RTK geometry': { 'a.nrrd': STACK, 'b.xml': XML, 'notes.xml': '<notes/>' },
  'a compressed .mha and RTK geometry': {
    'a.mha': Buffer.concat([
      Buffer.from(createMetaHeader('CompressedData = True\nElementDataFile = LOCAL')),
      deflateSync(getBytes(views)),
    ]),
    'b.xml': XML,
  },
  'a big-endian .mhd and a list': {
    'a.mhd': createMetaHeader('BinaryDataByteOrderMSB = True\nElementDataFile = a.raw').replaceAll(
      '\n',
      '\r\n',
    ),
    'a.raw': getBytes(views).swap32(),
    'b.ompl': `\uFEFF${OMPL.replaceAll('\n', '\r\n')}`,
  },
};

function createDirectoryWith(files = {}) {
  const directory = createTemporaryDirectory()('scan');
  mkdirSync(directory);
  for (const [name, content] of Object.entries(files))
    writeFileSync(path.join(directory, name), content);
  return directory;
}

function createPlastimatchDirectory() {
  const directory = createDirectoryWith();
  writePlastimatchViews(directory, projections, 1200);
  return directory;
}

function expectCameras(found, expected, digits = 6) {
  expect(found).toHaveLength(expected.length);
  found.forEach((camera, view) =>
    camera
      .flat()
      .forEach((value, i) =>
        expect(value / 100).toBeCloseTo(expected[view].flat()[i] / 100, digits),
      ),
  );
}

async function expectRoundTrip(directory) {
  const set = await readProjections(directory);
  expectCameras(set.projections.cameras, cameras);
  const moved = applyPosesToCameras(
    cameras,
    cameras.map((_, i) => [1, -2, i / 4, 3, i / 5, -1]),
    [0, 0, 0],
  );
  const copy = createDirectoryWith();
  await writeWithCameras(copy, set, moved);
  const again = await readProjections(copy);
  expect(again.geometry.format).toBe(set.geometry.format);
  expect(again.projections.view(10)).toEqual(set.projections.view(10));
  expectCameras(again.projections.cameras, moved);
  expectCameras((await readProjections(directory, { matrices: copy })).projections.cameras, moved);
  return set;
}

describe('projections', () => {
  it.each(Object.entries(LAYOUTS))(
    'are read from %s, and written with new matrices',
    async (_, files) => {
      const set = await expectRoundTrip(createDirectoryWith(files));
      expect(set.projections.view(10)).toEqual(views[10]);
    },
  );

  it("are read from plastimatch's directory, and written with new matrices", async () => {
    const set = await expectRoundTrip(createPlastimatchDirectory());
    expect(set.projections.view(3)[250] / set.waterPerMm).toBeCloseTo(views[3][250] / 0.02, 3);
  });

  it('warn of axes that mirror the patient, and of no others', async () => {
    const set = await readProjections(createPlastimatchDirectory());
    const isMirroring = (axes) =>
      getCodes(getReconstructionWarnings(set, { axes })).includes('cone-beam.left-handed-axes');
    expect(['LPS', 'LSA', 'RAS', 'RPS', 'LAS'].filter(isMirroring)).toEqual(['RPS', 'LAS']);
  });

  it('need an air level when they are raw intensities', async () => {
    const counts = views.map((view) =>
      Uint16Array.from(view, (value) => 60_000 * Math.exp(-value)),
    );
    const directory = createDirectoryWith({
      'a.nrrd': encodeNrrd([24, 20, 11], '', getBytes(counts), 'ushort'),
      'a.ompl': OMPL,
    });
    await expect(readProjections(directory)).rejects.toThrow(/raw intensities.*`air`/);
    for (const air of [60_000, 'auto']) {
      const view = (await readProjections(directory, { air })).projections.view(4);
      view.forEach((value, i) => expect(value).toBeCloseTo(views[4][i], 3));
    }
  });

  const lines = OMPL.split('\n');
  it.each([
    [{}, /holds no projections/],
    [{ 'a.nrrd': STACK }, /no matrices beside/],
    [{ 'a.nrrd': STACK, 'b.nrrd': STACK, 'a.ompl': OMPL }, /2 stacks/],
    [{ 'a.nrrd': STACK, 'b.ompl': OMPL, 'c.ompl': OMPL }, /2 lists of matrices/],
    [
      { 'a.nrrd': STACK, 'a.ompl': lines.slice(0, 9).join('\n') },
      /11 views, and .*a.ompl has 8 matrices/,
    ],
    [
      { 'a.nrrd': STACK, 'a.ompl': lines.with(3, '[1 2 3 4; 2 4 6 8; 0 0 1 1]').join('\n') },
      /a.ompl: the matrix on line 4 is degenerate/,
    ],
    [{ 'a.nrrd': STACK, 'a.ompl': lines.with(2, '[1 2 3]').join('\n') }, /line 3 has 3 numbers/],
    [{ 'a.nrrd': STACK, 'a.xml': XML.slice(0, 900) }, /not a complete RTK geometry/],
    [
      { 'a.mhd': createMetaHeader('ElementDataFile = gone.raw'), 'a.xml': XML },
      /gone.raw, is missing/,
    ],
    [{ 'a.mha': createMetaHeader('ElementDataFile = LOCAL'), 'a.xml': XML }, /truncated/],
  ])('are rejected with the cause when they are invalid (%#)', async (files, message) => {
    await expect(readProjections(createDirectoryWith(files))).rejects.toThrow(message);
  });

  it.each(['view0004.txt', 'view0004.pfm'])('are rejected when %s is missing', async (name) => {
    const directory = createPlastimatchDirectory();
    rmSync(path.join(directory, name));
    await expect(readProjections(directory)).rejects.toThrow(
      /1[01] views and 1[01] matrices, and view0004/,
    );
  });

  it('are rejected with decimal commas, or when named by an unrelated file', async () => {
    const directory = createPlastimatchDirectory();
    writeFileSync(path.join(directory, 'head.nii'), 'a volume');
    await expect(readProjections(path.join(directory, 'head.nii'))).rejects.toThrow(
      /no projections/,
    );
    const file = path.join(directory, 'view0001.txt');
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll('.', ','));
    await expect(readProjections(directory)).rejects.toThrow(/view0001.txt: it holds commas/);
  });

  it('name a truncated view in the error', async () => {
    const directory = createPlastimatchDirectory();
    truncateSync(path.join(directory, 'view0001.pfm'), 100);
    await expect(async () =>
      (await readProjections(directory)).projections.view(1),
    ).rejects.toThrow(/view0001.pfm: it is truncated/);
  });
});

describe("RTK's parameters", () => {
  const read = (text) =>
    readRtkGeometry(path.join(createDirectoryWith({ 'g.xml': text }), 'g.xml'));
  const formatGeometryXml = (shared, perView) =>
    `<RTKThreeDCircularGeometry version="3">${shared}<Projection>${perView}</Projection></RTKThreeDCircularGeometry>`;
  const formatXmlTags = (values) =>
    Object.entries(values)
      .map(([name, value]) => `<${name}>${value}</${name}>`)
      .join('');
  const DISTANCES = formatXmlTags({
    SourceToIsocenterDistance: 1000,
    SourceToDetectorDistance: 1500,
  });

  it('put the source on +x at a gantry angle of 90°, with the detector along -z and y', () => {
    const [camera] = read(
      formatGeometryXml(DISTANCES, formatXmlTags({ GantryAngle: 90, ProjectionOffsetX: -100 })),
    );
    const [u, v] = projectToPixel(camera, [250, 10, -20]);
    expect([u, v].map((mm) => Number(mm.toFixed(6)))).toEqual([140, 20]);
  });

  it('are written so that they give the same camera without their matrix', () => {
    const perView = {
      GantryAngle: 200,
      OutOfPlaneAngle: 7,
      InPlaneAngle: 340,
      SourceOffsetX: 3,
      SourceOffsetY: -4,
      ProjectionOffsetX: 9,
      ProjectionOffsetY: 2,
    };
    const text = formatRtkGeometry(
      read(formatGeometryXml(DISTANCES, formatXmlTags(perView))).map((camera) =>
        composeAffines(createAffine([-1, 0, 0], [0, -1, 0], [0, 0, -1]), camera),
      ),
    );
    for (const [name, value] of Object.entries({ ...perView, SourceToDetectorDistance: 1500 })) {
      expect(Number(new RegExp(`<${name}>(.*?)<`).exec(text)[1])).toBeCloseTo(value, 8);
    }
  });

  it('are refused for a curved detector and for parallel rays', () => {
    expect(() =>
      read(
        formatGeometryXml(
          DISTANCES + formatXmlTags({ RadiusCylindricalDetector: 1500 }),
          formatXmlTags({ GantryAngle: 0 }),
        ),
      ),
    ).toThrow(/curved/);
    expect(() => read(formatGeometryXml('', formatXmlTags({ GantryAngle: 0 })))).toThrow(
      /degenerate/,
    );
  });
});

describeWith(['real scans'], 'a published list of matrices', () => {
  it('draws the origin in the middle of each of its 180 views', () => {
    const list = readOmpl(realScan('cone-beam/fullscan_180views_600x400.ompl'));
    expect(list).toHaveLength(180);
    for (const camera of list)
      expect(projectToPixel(camera, [0, 0, 0]).map(Math.round)).toEqual([300, 200]);
  });
});
