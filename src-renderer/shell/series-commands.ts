// Commands on the series of the open study.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { followReviewCall } from '@shared/api/reviews';
import { transformPoint } from '@shared/geometry/affine';
import { findLabelledPoint } from '@shared/geometry/labelled-point';
import { request } from '../api/client';
import { sampleValue } from '../slice/sample-section';
import { MAX_LAYOUT_SERIES } from '../state/series-layout';
import type { DisplayedSeries } from '../state/displayed-series';
import { showWarning } from '../state/notices';
import { updateSeries, findSeries, type SeriesSeparation } from '../state/series-list';
import type { Study } from '../state/study';
import { useTask, notifyTaskError } from '../state/tasks';
import { reopenStudy, showTab } from '../state/workspace';

/** Each call has a task of its own, so that a second click does not abandon the first. */
async function loadSeries(study: Study, id: string): Promise<DisplayedSeries | undefined> {
  const task = useTask();
  const scan = await task.run('Opening the series', (options) => study.load(id, options));
  notifyTaskError(task);
  const { separation, label } = findSeries(id) ?? {};
  if (separation && label)
    showWarning(createDiagnostic('window.series-separated', { series: label }));
  showTab('align');
  return scan;
}

const listVisibleScans = ({ layout, shown }: Study): readonly DisplayedSeries[] =>
  layout.scans.length > 0 ? layout.scans : [shown];

export async function toggleInLayout(study: Study, id: string): Promise<void> {
  const { layout } = study;
  if (layout.scans.some((scan) => scan.id === id)) {
    return layout.setScans(layout.scans.filter((scan) => scan.id !== id));
  }
  if (layout.scans.length === 0 && id === study.shown.id) return toggleSideBySide(study);
  const scan = await loadSeries(study, id);
  if (scan) layout.setScans([...listVisibleScans(study).slice(0, MAX_LAYOUT_SERIES - 1), scan]);
}

/** Toggles the side-by-side layout of the displayed series and the study's best-ranked others. */
export async function toggleSideBySide(study: Study): Promise<void> {
  const { layout, members } = study;
  if (layout.scans.length > 0) return layout.setScans([]);
  const overlaid = layout.overlays.map(({ source }) => source.id);
  const others = members.filter(({ id }) => id !== study.shown.id);
  const notOverlaid = others.filter(({ id }) => !overlaid.includes(id));
  const scans = [study.shown];
  for (const { id } of notOverlaid.length > 0 ? notOverlaid : others) {
    const scan = scans.length < MAX_LAYOUT_SERIES && (await loadSeries(study, id));
    if (scan) scans.push(scan);
  }
  layout.setScans(scans);
}

export async function toggleOverlay(study: Study, id: string): Promise<void> {
  const { layout } = study;
  if (layout.overlays.some(({ source }) => source.id === id)) return layout.removeOverlay(id);
  const scan = await loadSeries(study, id);
  if (!scan) return;
  layout.addOverlay(scan);
  // A lesion seldom lies on the sections that are shown.
  const { volume } = scan;
  if (volume.labels?.length !== 1) return;
  if (!sampleValue({ volume, transform: study.getCorrection(id) }, study.link.crosshair)) {
    goToLabel(study, scan);
  }
}

export function goToLabel(study: Study, { id, volume }: DisplayedSeries, label?: number): void {
  const point = findLabelledPoint(volume, label);
  const correction = study.getCorrection(id);
  if (point) study.link.crosshair = correction ? transformPoint(correction, point) : point;
}

/** Puts the shown series back in its study. Both then take the review of `keeps`. */
export async function rejoinStudy(
  study: Study,
  separation: SeriesSeparation,
  keeps: 'study' | 'series',
): Promise<void> {
  const { fingerprint: own, studyReview } = study.scan;
  // The study's plane must not follow a series that has moved to where it is opened alone.
  if (separation.overlays) {
    const [fingerprint, follows] =
      keeps === 'study'
        ? [own, separation.fingerprint]
        : [separation.fingerprint, studyReview.fingerprint];
    await request(followReviewCall, { fingerprint, follows });
  }
  for (const { id } of study.members) {
    updateSeries(id, { visit: separation.visit, separation: undefined, isRejoined: true });
  }
  reopenStudy();
}
