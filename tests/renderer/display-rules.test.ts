import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { isLaterVisit } from '@shared/scans/visit-order';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { storedReviewSchema } from '../../src-main/io/migrations/review';
import { createStudySearch } from '../../src-main/io/network/query';
import { renderReviewPage } from '../../src-main/io/results/review-page';
import { getDeliveryStatus } from '../../src-main/workflows/listener/worklist-records';
import { parseFieldNumber } from '../../src-renderer/controls/number-text';
import { dismissStudyNotices, notices, showError } from '../../src-renderer/state/notices';
import { addToGroup, group } from '../../src-renderer/tabs/body/group';

test.each([
  ['1.5°', '°', 1.5],
  [' −2,5 MM', 'mm', -2.5],
  ['3', 'mm', 3],
  ['3 cm', 'mm', undefined],
])('parses %s in a field of %s', (text, unit, expected) => {
  expect(parseFieldNumber(text, unit)).toBe(expected);
});

test.each([
  ['Doe Jane', 'Doe?Jane*'],
  ['van der Berg, Ann', 'van?der?Berg^Ann*'],
  ['*Jane', '*Jane'],
  ['', ''],
])('searches for the name "%s" as "%s"', (patientName, expected) => {
  expect(createStudySearch({ patientName }).keys.patientName).toBe(expected);
});

test.each([
  [{ studyDate: '2026-03-01', studyTime: '21:05:00' }, true],
  [{ studyDate: '2026-03-01', studyTime: '07:59:00' }, false],
  [{ studyDate: '2026-03-02', studyTime: '01:00:00' }, true],
  [{ studyDate: '2026-03-01', studyTime: '08:00:00' }, undefined],
  [{ studyDate: '2026-03-01' }, undefined],
  [{}, undefined],
])('orders the visit %o against one at 08:00 on 1 March', (visit, expected) => {
  expect(isLaterVisit(visit, { studyDate: '2026-03-01', studyTime: '08:00:00' })).toBe(expected);
});

const cause = createDiagnostic('listener.series-not-processed');

test.each([
  [0, 0, false, 'unsent'],
  [0, 4, false, 'waiting'],
  [1, 3, false, 'partly-sent'],
  [1, 3, true, 'partly-sent'],
  [0, 4, true, 'refused'],
  [4, 0, false, 'sent'],
])(
  '%i sent and %i unsent series, refused %s, are %s',
  (sentCount, unsentCount, isRefused, expected) => {
    const createSeries = (length: number) =>
      Array.from({ length }, () => ({ folder: 'axial', uid: '1.2' }));
    const refusal = createDiagnostic('listener.series-refused', {
      seriesCount: unsentCount,
      cause,
    });
    const trouble = isRefused ? { reasons: [refusal] as [typeof refusal] } : undefined;
    const task = { sent: createSeries(sentCount), unsent: createSeries(unsentCount), trouble };
    expect(getDeliveryStatus(task, false)).toBe(expected);
  },
);

test('only notices of unsaved work stay for the next study', () => {
  const unsaved = createDiagnostic('window.review-not-saved', { cause });
  showError(cause);
  showError(unsaved);
  dismissStudyNotices();
  expect(notices.value.map(({ diagnostics }) => diagnostics)).toEqual([[unsaved]]);
});

test('a group takes a bone once, however it was clicked', () => {
  const addBone = (seedX: number, centreX: number) =>
    addToGroup({
      file: 'foot.nii',
      organ: { scan: 'foot', seeds: [[seedX, 0, 0]] },
      location: { fingerprint: 'foot', centre: [centreX, 0, 0], minExtentMm: 10 },
    });
  addBone(1, 0);
  addBone(5, 0.4);
  addBone(12, 12);
  expect(group.value).toHaveLength(2);
});

test.each([true, false])(
  'the report follows hidePatientDetails=%s in its warnings',
  (hidePatientDetails) => {
    const html = renderReviewPage({
      metadata: [],
      warnings: [
        createDiagnostic('window.series-separated', { series: 'MARKED', file: 'MARKED.dcm' }),
      ],
      pictures: [],
      version: '1',
      review: storedReviewSchema.parse(
        JSON.parse(readFileSync('tests/fixtures/store/review-v4.json', 'utf8')),
      ),
      hidePatientDetails,
    });
    expect(html.includes('MARKED')).toBe(!hidePatientDetails);
    expect(html).toContain('is not of this study');
  },
);
