import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { expect, it, vi } from 'vitest';
import { listSourceScans } from '../../src-main/io/cohort/list-scans';
import { readScan } from '../../src-main/io/scans/read-scan';
import { createCohortDescriptors } from '../../src-main/workflows/discovery/cohort/cohort-descriptors';
import { discoverScans } from '../../src-main/workflows/discovery/discover-scans';
import { describeInput } from '../../src-main/workflows/discovery/info';
import { encodeTestDicom } from '../dicom/dicom-bytes';
import { createSlices, createUniformDepths, writeDicomDirectory } from '../dicom/series';

/** One directory in which every study has one series, with the same series number. */
const writeStudies = (studyCount: number) =>
  writeDicomDirectory(
    Array.from({ length: studyCount }, (_, index) =>
      createSlices(
        { series: index + 1 },
        { PatientID: `P${index}`, StudyInstanceUID: `2.25.1.${index}`, SeriesNumber: 4 },
      ),
    ).flat(),
  );

/** How often `action` opens the files in `directory`, on average for each file. */
async function countOpensPerFile(directory: string, action: () => Promise<unknown>) {
  const spy = vi.spyOn(fs, 'openSync');
  syncBuiltinESMExports();
  try {
    await action();
    const opens = spy.mock.calls.filter(([file]) => String(file).startsWith(directory));
    return opens.length / fs.readdirSync(directory).length;
  } finally {
    spy.mockRestore();
    syncBuiltinESMExports();
  }
}

/** Lists a directory and reads every study as a batch does. */
async function readAsBatch(root: string, afterListing = () => {}) {
  const batch = { root, output: `${root}-out`, bids: false, settings: { group: 'study' } };
  const { scans } = await listSourceScans(batch, { path: root, kind: 'folder' }, true);
  afterListing();
  const loadedScans = [];
  for (const scan of structuredClone(scans)) {
    const study = { scans: [{ ...scan, stem: scan.id }], former: [] };
    const [descriptor] = await createCohortDescriptors(batch, study);
    loadedScans.push(await descriptor.read());
  }
  return loadedScans;
}

it('opens each file of a batch once for its header and once for its pixels', async () => {
  const directory = writeDicomDirectory(createSlices({ depths: createUniformDepths(40) }));
  expect(await countOpensPerFile(directory, () => readAsBatch(directory))).toBeCloseTo(2, 0);
});

it('reads the same scan in a batch as alone', async () => {
  const directory = writeDicomDirectory(createSlices());
  expect(await readAsBatch(directory)).toEqual([await readScan(directory)]);
});

it('reads a header again if its file changes after a batch has listed it', async () => {
  const writeSlices = (directory: string, RescaleSlope: number) =>
    createSlices({}, { RescaleSlope }).forEach((image, index) =>
      fs.writeFileSync(path.join(directory, `${index}`), encodeTestDicom(image)),
    );
  const directory = writeDicomDirectory([]);
  writeSlices(directory, 2);
  for (const name of fs.readdirSync(directory)) fs.utimesSync(path.join(directory, name), 0, 0);
  const [{ volume }] = await readAsBatch(directory, () => writeSlices(directory, 3));
  expect(volume.scaling).toEqual({ slope: 3, intercept: 0 });
});

it('opens each file of a batch equally often, however many studies share its directory', async () => {
  const [small, large] = [2, 16].map(writeStudies);
  const smallCount = await countOpensPerFile(small, () => readAsBatch(small));
  expect(smallCount).toBeGreaterThan(1);
  expect(await countOpensPerFile(large, () => readAsBatch(large))).toBe(smallCount);
});

it('keeps the id that a series has in its whole directory', async () => {
  const scans = await readAsBatch(writeStudies(3));
  expect(scans.map(({ dicom }) => dicom.seriesId)).toEqual(['4a', '4b', '4c']);
});

it('indexes a series once when every one of its slices is an input', async () => {
  const directory = writeDicomDirectory(createSlices());
  const files = fs.readdirSync(directory).map((name) => path.join(directory, name));
  const singleInputCount = await countOpensPerFile(directory, () => discoverScans([files[0]]));
  expect(singleInputCount).toBeGreaterThanOrEqual(1);
  expect(await countOpensPerFile(directory, () => discoverScans(files))).toBe(singleInputCount);
});

it('lists and describes a series from one index', async () => {
  const directory = writeDicomDirectory(createSlices());
  const readCount = await countOpensPerFile(directory, () => readScan(directory));
  const infoCount = await countOpensPerFile(directory, () => describeInput(directory));
  expect(infoCount - readCount).toBeLessThan(1);
});
