// Asks the main process to check each series against the reference, and applies its decisions.
import { followReviewCall } from '@shared/api/reviews';
import type { OpenedScan } from '@shared/api/scans';
import { checkScanCall, type ScanCheck, type SeparationReason } from '@shared/api/study';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError, getErrorDiagnostic } from '@shared/errors';
import { onScopeDispose, shallowReactive, watch } from 'vue';
import { request } from '../api/client';
import { notifyError, showSuccess } from './notices';
import { findSeries, separateSeries, type ListedSeries } from './series-list';
import { formatForWindow } from './settings';
import { useTask } from './tasks';

export interface StudyMembership {
  /** By series id. */
  readonly checks: ReadonlyMap<string, ScanCheck>;
  /** Why a series could not be read. */
  readonly problems: ReadonlyMap<string, Diagnostic>;
  /** True if the series is in the study. It waits for the check if that could separate the series. */
  confirmMember(id: string, scan: OpenedScan): Promise<boolean>;
  checkAll(): Promise<void>;
  /** Takes a series out of the study at the user's request. */
  separate(id: string, scan: OpenedScan): Promise<void>;
}

export interface CheckedStudy {
  readonly visit: string;
  readonly referenceId: string;
  readonly reference: OpenedScan;
  members(): readonly ListedSeries[];
  /** True if a review of the study is stored, or is being stored. */
  isReviewed(): boolean;
  /** Opens the study again, after another review has become its review. */
  reopen(): void;
}

export function useStudyMembership(study: CheckedStudy): StudyMembership {
  const { visit, referenceId, reference } = study;
  const { fingerprint } = reference.studyReview;
  const checks = shallowReactive(new Map<string, ScanCheck>());
  const problems = shallowReactive(new Map<string, Diagnostic>());
  const requestsById = new Map<string, Promise<void>>();
  const linkedIds = new Set<string>();
  const abortController = new AbortController();
  const task = useTask();

  const isMember = (id: string): boolean => findSeries(id)?.visit === visit;
  const listOtherSeries = (): ListedSeries[] =>
    study.members().filter(({ id }) => id !== referenceId);

  const listDerivedIds = (parentId: string): string[] =>
    listOtherSeries()
      .filter((entry) => entry.parentId === parentId)
      .flatMap(({ id }) => [id, ...listDerivedIds(id)]);

  function removeFromStudy(id: string, reason: SeparationReason): void {
    // These two reasons say nothing about its position, so its label maps stay in the study.
    const derivedIds = reason === 'reviewed' || reason === 'user' ? [] : listDerivedIds(id);
    const overlays = Boolean(checks.get(id)?.overlays);
    separateSeries(id, { reason, visit, fingerprint, overlays }, derivedIds);
  }

  function separateUncheckedSeries(): void {
    for (const { id, unnamed, parentId } of listOtherSeries()) {
      if (unnamed && !checks.has(id) && !parentId) removeFromStudy(id, 'cohort');
    }
  }

  async function adoptReview(id: string, { studyReview }: ScanCheck): Promise<void> {
    await request(followReviewCall, { fingerprint, follows: studyReview.fingerprint });
    if (abortController.signal.aborted) return;
    study.reopen();
    showSuccess(createDiagnostic('window.review-adopted', { series: findSeries(id)!.label }));
  }

  async function applyCheck(id: string): Promise<void> {
    const input = { reference: referenceId, scan: id, isRejoined: findSeries(id)?.isRejoined };
    const check = await request(checkScanCall, input, abortController);
    checks.set(id, check);
    const reason = check.separationReason;
    if (!reason || !isMember(id)) return;
    if (reason === 'reviewed' && check.overlays && !study.isReviewed()) {
      return adoptReview(id, check);
    }
    removeFromStudy(id, reason);
    if (check.isCohort) separateUncheckedSeries();
  }

  function checkOnce(id: string): Promise<void> {
    const pending =
      requestsById.get(id) ??
      applyCheck(id).catch((error: unknown) => {
        if (!(error instanceof CancelledError)) problems.set(id, getErrorDiagnostic(error));
      });
    requestsById.set(id, pending);
    return pending;
  }

  const checkAll = (): Promise<void> =>
    task.run('Checking the series', async ({ signal, onProgress }) => {
      const ids = listOtherSeries().map(({ id }) => id);
      for (const [index, id] of ids.entries()) {
        onProgress?.('Checking the series', index / ids.length);
        if (!signal?.aborted && isMember(id)) await checkOnce(id);
      }
      // The parent of a derived series may have been checked after it.
      const hasCorrections = ids.some((id) => checks.get(id)?.referenceFromScan);
      for (const id of ids) {
        const check = checks.get(id);
        if (!check?.isDerived || !(hasCorrections || check.warnings.length > 0)) continue;
        requestsById.delete(id);
        if (!signal?.aborted && isMember(id)) await checkOnce(id);
      }
    });

  /** Lets a series find the study's review when it is later opened alone. */
  function linkSeriesToReview(): void {
    if (!study.isReviewed()) return;
    for (const { id } of listOtherSeries().filter((entry) => !linkedIds.has(entry.id))) {
      const check = checks.get(id);
      if (!check?.overlays || check.studyReview.fingerprint === fingerprint) continue;
      linkedIds.add(id);
      const input = { fingerprint: check.fingerprint, follows: fingerprint };
      request(followReviewCall, input).catch(notifyError);
    }
  }

  watch(() => [study.isReviewed(), checks.size], linkSeriesToReview);
  onScopeDispose(() => abortController.abort());

  return {
    checks,
    problems,
    checkAll,
    async confirmMember(id, { mirrored, studyReview }) {
      if (id === referenceId) return true;
      const hasOwnReview =
        studyReview.fingerprint !== fingerprint && (studyReview.alone || studyReview.review);
      if (findSeries(id)?.unnamed || mirrored || hasOwnReview) await checkOnce(id);
      return isMember(id) && !abortController.signal.aborted;
    },
    async separate(id, { fingerprint: ownFingerprint }) {
      await request(followReviewCall, { fingerprint: ownFingerprint, follows: ownFingerprint });
      removeFromStudy(id, 'user');
    },
  };
}

/** The movement and the warnings of a check. Undefined if it has neither. */
export function formatMovement(check?: ScanCheck): string | undefined {
  if (!check) return undefined;
  const { moved, movedMm = 0, warnings } = check;
  const movement = moved ? [createDiagnostic('discovery.patient-moved', { movedMm })] : [];
  return formatForWindow(...movement, ...warnings) || undefined;
}
