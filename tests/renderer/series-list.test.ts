import { expect, it, vi } from 'vitest';
import {
  seriesList,
  formatSeriesDetail,
  formatSeriesLabel,
} from '../../src-renderer/state/series-list';
import { changeSetting } from '../../src-renderer/state/settings';

vi.mock('../../src-renderer/api/client', () => ({ request: async () => undefined }));

it('lists a series with the number that warnings give it, also while details are hidden', () => {
  seriesList.value = [
    { id: 'a', label: 'T1', series: '3', detail: 'MR', index: 0 },
    { id: 'b', label: 'mask.nii', detail: 'NIfTI', index: 1 },
  ] as never;
  const lines = () =>
    seriesList.value.map((entry) => [formatSeriesLabel(entry.id), formatSeriesDetail(entry)]);
  expect(lines()).toEqual([
    ['T1', 'Series 3 · MR'],
    ['mask.nii', 'NIfTI'],
  ]);
  changeSetting({ hidePatientDetails: true });
  expect(lines()).toEqual([
    ['Series 3', 'MR'],
    ['Scan 2', 'NIfTI'],
  ]);
});
