import { detectPlaneCall } from '@shared/api/plane';
import { closeScanCall, openScanCall, type OpenedScan } from '@shared/api/scans';
import type { Affine } from '@shared/geometry/affine';
import type { WorldBox } from '@shared/geometry/box';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { resolvePlaneOptions, type PlaneResult } from '@shared/results/plane-result';
import {
  computed,
  getCurrentScope,
  markRaw,
  proxyRefs,
  shallowRef,
  watch,
  type EffectScope,
} from 'vue';
import type { ShallowUnwrapRef } from 'vue';
import { request, type RequestOptions } from '../api/client';
import { getViewLink, lookAtPlane, type ViewLink } from '../slice/view-link';
import type { Voxels } from '../slice/voxels';
import { createSeriesLayout, type SeriesLayout } from './series-layout';
import { createDisplayedSeries, type DisplayedSeries } from './displayed-series';
import { useStudyMembership, type CheckedStudy, type StudyMembership } from './membership';
import { createReviewEditor, type ReviewEditor } from '../review/review-editor';
import { listStudySeries, type ListedSeries } from './series-list';
import { useSubjectScale } from './subject';
import { useTask, type Task } from './tasks';

/** The scans of one visit, with the one plane and review that they share. Its fields are reactive. */
export interface Study {
  readonly visit: string;
  readonly members: readonly ListedSeries[];
  readonly membership: StudyMembership;
  /** The series on which the plane is found, scored and refined, whichever is shown. */
  readonly reference: DisplayedSeries;
  /** The displayed series. The tabs are recreated when it changes. */
  readonly shown: DisplayedSeries;
  /** These three are the shown series'. */
  readonly scan: OpenedScan;
  readonly volume: Voxels;
  readonly frame: number;
  readonly layout: SeriesLayout;
  readonly link: ViewLink;
  /** State that is created in this scope lasts until the study is closed. */
  readonly scope: EffectScope;
  /** If the user has drawn a box, only the voxels in it are used. */
  readonly box: WorldBox | undefined;
  /** What the default method found within the box, with its evidence. */
  readonly result: PlaneResult | undefined;
  /** Whether the review's automatic plane was found by the same method and parameters. */
  readonly isDefaultResult: boolean;
  readonly detecting: Task;
  /** The plane in use. During a drag it changes only on release. */
  readonly plane: Plane;
  readonly pitchDeg: number;
  readonly alignedFromWorld: Affine<'world', 'aligned'>;
  readonly review: Readonly<ShallowUnwrapRef<ReviewEditor>>;
  detect(): Promise<void>;
  /** Undefined if the series turns out not to belong to the study. */
  load(id: string, options: RequestOptions): Promise<DisplayedSeries | undefined>;
  show(scan: DisplayedSeries): void;
  /** The transform from a series to the reference's world space, while the study is registered. */
  getCorrection(id: string): Affine<'world', 'world'> | undefined;
}

/** Its tasks end with the effect scope in which it is made. */
export function createStudy(
  opened: Pick<CheckedStudy, 'visit' | 'referenceId' | 'reference' | 'reopen'>,
): Study {
  const scope = getCurrentScope()!;
  const { visit } = opened;
  const members = computed(() => listStudySeries(visit));
  const reference = createDisplayedSeries(opened.referenceId, opened.reference);
  const shown = shallowRef(reference);
  const result = shallowRef<PlaneResult>();
  const link = getViewLink(reference.volume);
  const review = proxyRefs(createReviewEditor(reference.scan));
  const detecting = useTask();
  const plane = computed(() => review.state.plane);
  const pitchDeg = computed(() => review.state.pitchDeg);
  const box = computed(() => review.state.automatic?.parameters?.box);
  const isDefaultResult = computed(() => {
    const { method, parameters } = review.state.automatic ?? {};
    const [used, defaults] = [{ ...parameters, method }, { box: box.value }].map(
      resolvePlaneOptions,
    );
    return JSON.stringify(used) === JSON.stringify(defaults);
  });
  const membership = useStudyMembership({
    ...opened,
    members: () => members.value,
    isReviewed: () => review.saving !== 'untouched',
  });
  const getCorrection: Study['getCorrection'] = (id) =>
    review.state.register ? membership.checks.get(id)?.referenceFromScan : undefined;
  const isMember = (id: string): boolean => members.value.some((member) => member.id === id);
  const layout = createSeriesLayout({ isMember, getCorrection });

  async function detect(): Promise<void> {
    const detected = await detecting.run('Finding the plane', (options) =>
      request(detectPlaneCall, { scan: reference.scan.id, options: { box: box.value } }, options),
    );
    if (!detected) return;
    const viewUntouched = link.crosshair === link.centre;
    result.value = detected;
    review.dispatch({ type: 'plane-detected', result: detected });
    if (viewUntouched && detected.quality.verdict !== 'failed') lookAtPlane(link, plane.value);
  }

  /** Only the series on the screen are held. */
  async function load(id: string, options: RequestOptions): Promise<DisplayedSeries | undefined> {
    const overlaid = layout.overlays.map(({ source }) => source);
    const series = [reference, shown.value, ...layout.scans, ...overlaid].find(
      (candidate) => candidate.id === id,
    );
    if (series) return isMember(id) ? series : undefined;
    const scan = await request(openScanCall, { source: id, remember: false }, options);
    // The thread holds few scans, and must keep the reference.
    await request(closeScanCall, { scan: scan.id });
    options.onProgress?.('Checking the series', 0.95);
    if (!(await membership.confirmMember(id, scan))) return undefined;
    return scope.run(() => createDisplayedSeries(id, scan, reference.volume));
  }

  function show(scan: DisplayedSeries): void {
    shown.value = scan;
    layout.replaceActive(scan);
  }

  useSubjectScale(() => result.value?.subject?.scale);
  watch(() => JSON.stringify(box.value), detect, { immediate: true });
  // The plane comes first, and the other series are checked after it.
  watch(
    () => !detecting.busy && members.value.length,
    (count) => count && count > 1 && membership.checkAll(),
  );

  return proxyRefs(
    markRaw({
      scope,
      visit,
      members,
      membership,
      reference,
      shown,
      layout,
      link,
      review,
      result,
      detecting,
      plane,
      pitchDeg,
      box,
      isDefaultResult,
      detect,
      load,
      show,
      getCorrection,
      scan: computed(() => shown.value.scan),
      volume: computed(() => shown.value.volume),
      frame: computed(() => shown.value.frame),
      alignedFromWorld: computed(() => createPlaneAlignment(plane.value, pitchDeg.value)),
    }),
  );
}
