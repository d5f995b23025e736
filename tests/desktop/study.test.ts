import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { unzipSync } from 'fflate';
import { expect, it } from 'vitest';
import { exportStudyCall } from '@shared/api/exports';
import { chooseTargetCall } from '@shared/api/files';
import { listScansCall, openScanCall } from '@shared/api/scans';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import { selectSourcePaths } from '../../src-main/desktop/electron/source-paths';
import { readRecentFiles } from '../../src-main/io/store/recent';
import { resolveStudyReview, writeStudyLink } from '../../src-main/io/store/study-links';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { encodeTestDicom } from '../dicom/dicom-bytes';
import { createUniformDepths, writeDirectory, createSlices } from '../dicom/series';
import { t1 } from '../study/visit';
import { createTemporaryHome, startHost } from './host';

const getFixturePath = (name: string) => path.join(import.meta.dirname, '../fixtures/store', name);
const REVIEW = JSON.parse(readFileSync(getFixturePath('review-v1.json'), 'utf8'));

it('opens a stored link to a study, and recent files that were opened together', async () => {
  const getPath = createTemporaryHome();
  const [linked, transitivelyLinked] = ['a', 'b'].map((digit) => digit.repeat(32));
  cpSync(getFixturePath('review-v1.json'), getPath('home/reviews', `${REVIEW.fingerprint}.json`));
  cpSync(getFixturePath('study-link-v1.json'), getPath('home/studies', `${linked}.json`));
  cpSync(getFixturePath('recent-v2.json'), getPath('home/recent.json'));
  await writeStudyLink(transitivelyLinked, linked);
  expect(resolveStudyReview(transitivelyLinked)).toMatchObject({
    alone: false,
    review: { plane: REVIEW.plane },
  });
  await writeStudyLink(transitivelyLinked, transitivelyLinked);
  expect(resolveStudyReview(transitivelyLinked)).toEqual({
    alone: true,
    fingerprint: transitivelyLinked,
  });
  expect(readRecentFiles()).toMatchObject([{ others: ['..'], series: '1.2.3' }]);
});

it('selects dropped scans without their sidecars, and DICOM slices by their directory', () => {
  const directory = writeDirectory({
    't1.nii': '',
    't1.json': '',
    't2.nii': '',
    'ct/1': '',
    'ct/2': '',
  });
  const joinPaths = (...names: string[]) => names.map((name) => path.join(directory, name));
  expect(selectSourcePaths(joinPaths('t1.nii', 't1.json', 't2.nii', 'ct/1', 'ct/2'))).toEqual(
    joinPaths('t1.nii', 't2.nii', 'ct'),
  );
});

it('lists DICOM by visit, and exports a visit with one transform although a series is unreadable', async () => {
  createTemporaryHome();
  const gapped = createUniformDepths(9).filter((_, index) => index !== 4);
  const images = [
    ...createSlices({ series: 1, depths: gapped }),
    ...createSlices({ series: 2 }),
    ...createSlices({ series: 3 }),
    ...createSlices({ series: 4 }, { StudyInstanceUID: '2.25.9' }),
  ];
  const named = images.map((image, index) => [
    `${image.SeriesNumber}/${index}`,
    encodeTestDicom(image),
  ]);
  const directory = writeDirectory(Object.fromEntries(named));
  const { request, source } = await startHost(directory);
  const entries = await request(listScansCall, { source });
  const visit = entries.filter((entry) => entry.visit === entries[0].visit);
  expect(visit.map(({ label }) => label)).toEqual(['Series 1', 'Series 2', 'Series 3']);
  expect(visit.map(({ series }) => series)).toEqual(['1', '2', '3']);
  const { grid } = await request(openScanCall, { source: visit[0].id });
  expect(visit[0].detail).toContain(grid.shape.join('×'));

  for (const name of readdirSync(path.join(directory, '3'))) {
    writeFileSync(path.join(directory, '3', name), 'lost');
  }
  const { id: target } = await request(chooseTargetCall, {
    title: '',
    name: 'out',
    kind: 'directory',
  });
  const reviewed = { ...REVIEW, origin: [1, 5, 7] };
  const scans = visit.map(({ id }) => id);
  const { unwritten } = await request(exportStudyCall, { scans, review: reviewed, target });
  expect(unwritten).toHaveLength(1);
  const zip = await (await fetch(`download?target=${target}`)).arrayBuffer();
  const report = JSON.parse(Buffer.from(unzipSync(new Uint8Array(zip))['out/study.plane.json']));
  const written = report.scans.filter(({ output }) => output);
  expect(written.map(({ transform }) => transform.flat())).toEqual(
    [1, 2].map(() =>
      computeAlignmentTransform(reviewed)
        .flat()
        .map((entry) => expect.closeTo(entry, 6)),
    ),
  );

  const failed = { ...REVIEW.automatic, quality: { verdict: 'failed', reasons: [] } };
  const review = { ...REVIEW, used: 'automatic', decision: 'undecided', automatic: failed };
  await expect(request(exportStudyCall, { scans, review, target })).rejects.toThrow(/no plane/);
});

it('skips empty leading frames when it chooses the initial frame', async () => {
  const getPath = createTemporaryHome();
  const data = new Float32Array(3 * t1.data.length);
  data.set(t1.data, 2 * t1.data.length);
  await writeScan(getPath('pet.nii'), { shape: t1.shape, affine: t1.affine, data });
  const { request, source } = await startHost(getPath('pet.nii'));
  const { frame, display } = await request(openScanCall, { source });
  expect([frame, display.range[1] > 100]).toEqual([2, true]);
});
