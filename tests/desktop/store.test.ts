import {
  chmodSync,
  cpSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { REVIEW_VERSION } from '@shared/schemas/review';
import { saveReviewCall } from '@shared/api/reviews';
import { closeScanCall, displayScanCall, openScanCall } from '@shared/api/scans';
import { changeSettingsCall, clearRecentFilesCall, listRecentFilesCall } from '@shared/api/session';
import { deserializeDiagnostics, serializeDiagnostics } from '@shared/diagnostics/serialize';
import { readRecentFiles } from '../../src-main/io/store/recent';
import { readSettings } from '../../src-main/io/store/settings';
import { readWindowState } from '../../src-main/io/store/window-state';
import { getCodes } from '../support/diagnostics';
import { createTemporaryHome, startHost, writeSmallScan } from './host';

const getFixturePath = (name: string, version = 1) =>
  path.join(import.meta.dirname, '../fixtures/store', `${name}-v${version}.json`);
const readReviewFixture = (version: number) =>
  JSON.parse(readFileSync(getFixturePath('review', version), 'utf8'));
const REVIEW = { ...readReviewFixture(2), version: REVIEW_VERSION };

describe('a review', () => {
  it('is restored after its scan moves to a read-only directory', async () => {
    const getPath = createTemporaryHome();
    const first = await startHost(await writeSmallScan(getPath('here/scan.nii')));
    const { fingerprint, review } = await first.request(openScanCall, { source: first.source });
    expect(review).toBeUndefined();
    for (const note of ['first', 'last']) {
      await first.request(saveReviewCall, { fingerprint, review: { ...REVIEW, note } });
    }
    await first.stop();

    renameSync(getPath('here'), getPath('there'));
    chmodSync(getPath('there'), 0o555);
    const { request, source } = await startHost(getPath('there/scan.nii'));
    const reopened = await request(openScanCall, { source });
    expect(reopened.review).toEqual(
      deserializeDiagnostics({ ...REVIEW, note: 'last', savedAt: expect.any(String) }),
    );
    expect(readdirSync(getPath('there'))).toEqual(['scan.nii']);
    chmodSync(getPath('there'), 0o755);
  });

  it.each([1, 2, 3, 4])(
    'of version %i is loaded unchanged for its own scan only',
    async (version) => {
      const getPath = createTemporaryHome();
      cpSync(
        getFixturePath('review', version),
        getPath('home/reviews', `${REVIEW.fingerprint}.json`),
      );
      const { request, source } = await startHost(await writeSmallScan(getPath('scan.nii.gz')));
      const opened = await request(openScanCall, { source });
      expect(serializeDiagnostics(opened.review)).toMatchObject({
        ...serializeDiagnostics(readReviewFixture(version)),
        version: REVIEW_VERSION,
      });

      await writeSmallScan(getPath('scan.nii.gz'), 1);
      expect((await request(openScanCall, { source })).review).toBeUndefined();
      await request(closeScanCall, { scan: opened.id });
      await expect(request(displayScanCall, { scan: opened.id })).rejects.toHaveProperty(
        'diagnostic.code',
        'api.scan-changed',
      );
    },
  );

  it.each(['{"version": 1, "pla', JSON.stringify({ ...REVIEW, version: REVIEW_VERSION + 1 })])(
    'that is unreadable is reported and never overwritten (%#)',
    async (text) => {
      const getPath = createTemporaryHome();
      mkdirSync(getPath('home/reviews'), { recursive: true });
      writeFileSync(getPath('home/reviews', `${REVIEW.fingerprint}.json`), text);
      const { request, source } = await startHost(await writeSmallScan(getPath('scan.nii')));
      const { review, warnings, fingerprint } = await request(openScanCall, { source });
      expect(review).toBeUndefined();
      expect(getCodes(warnings)).toEqual(['api.review-unreadable']);
      await request(saveReviewCall, { fingerprint, review: REVIEW });
      const backupName = readdirSync(getPath('home/reviews')).find((name) =>
        name.includes('unreadable'),
      );
      expect(readFileSync(getPath('home/reviews', backupName!), 'utf8')).toBe(text);
    },
  );

  it('that cannot be saved gives an error, and the scan still opens', async () => {
    const getPath = createTemporaryHome();
    writeFileSync(getPath('home'), 'a file where the directory should be');
    const { request, source } = await startHost(await writeSmallScan(getPath('scan.nii')));
    const { fingerprint } = await request(openScanCall, { source });
    await expect(request(saveReviewCall, { fingerprint, review: REVIEW })).rejects.toHaveProperty(
      'diagnostic.code',
      'file.parent-is-file',
    );
  });
});

it('opens version 1 of the settings, the recent files and the window state', () => {
  const getPath = createTemporaryHome();
  for (const name of ['settings', 'recent', 'window'])
    cpSync(getFixturePath(name), getPath(`home/${name}.json`));
  expect(readSettings()).toMatchObject({
    hidePatientDetails: true,
    convention: 'neurological',
    preferences: { slabMm: 5 },
  });
  expect(readRecentFiles().map(({ series }) => series)).toEqual(['1.2.3']);
  expect(readWindowState()?.bounds).toEqual({ x: 40, y: 30, width: 1300, height: 800 });
});

it('warns about unreadable settings, and defaults to hiding patient details', async () => {
  const getPath = createTemporaryHome();
  mkdirSync(getPath('home'));
  writeFileSync(getPath('home/settings.json'), '{"version": 1, "convention": "neurological",}');
  const { session, request } = await startHost();
  expect(getCodes(session.warnings)).toEqual(['results.settings-unreadable']);
  expect(session.settings.hidePatientDetails).toBe(true);
  await request(changeSettingsCall, { convention: 'neurological' });
  expect((await startHost()).session.warnings).toEqual([]);
});

it('persists concurrent settings changes and recent files across a restart', async () => {
  const getPath = createTemporaryHome();
  const first = await startHost(await writeSmallScan(getPath('scan.nii')));
  const changes = [
    { hidePatientDetails: true },
    { preferences: { a: 1 } },
    { preferences: { b: 2 } },
  ];
  await Promise.all(changes.map((change) => first.request(changeSettingsCall, change)));
  await first.request(openScanCall, { source: first.source });
  await first.request(openScanCall, { source: first.source });

  const { request, session } = await startHost();
  expect(session.settings).toMatchObject({ hidePatientDetails: true, preferences: { a: 1, b: 2 } });
  const recent = await request(listRecentFilesCall, {});
  expect(recent).toMatchObject([{ name: 'scan.nii', directory: getPath() }]);
  expect((await request(openScanCall, { source: recent[0].id })).grid.shape).toEqual([16, 16, 16]);
  await request(clearRecentFilesCall, {});
  expect(await request(listRecentFilesCall, {})).toEqual([]);
});
