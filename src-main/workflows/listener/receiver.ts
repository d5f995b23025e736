// Files each received image under its study, and tracks which transfers are open or incomplete.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { openDiskFile } from '../../io/dicom/files/seekable-file';
import { readDicomHeader } from '../../io/dicom/header/read-header';
import { isMidplaneOutput } from '../../io/dicom/write/own-output';
import type { Caller } from '../../io/network/dimse/callers';
import type { StoreFailure } from '../../io/network/dimse/handle-request';
import type { ReceiverHandlers } from '../../io/network/dimse/receiver';
import { moveObjectInto, type ReceivedObject } from '../../io/network/incoming';
import { isNonImageClass } from '../../io/network/storage-classes';
import type { AnnouncedObject } from './completeness';
import { getFailureCause } from './log';
import { getQueuedStudyPaths, getStudyKey } from './queue';
import { createQueuedStudy, markStudyChanged, type ListenerState, type QueuedStudy } from './state';

/** A sender may interleave studies, so moving on to another does not end a study's transfer at once. */
const MIN_INTERLEAVE_WINDOW_MS = 60_000;

/** The state of one open association. */
interface AssociationState {
  lastStudy?: QueuedStudy;
  lastOwnSeriesUid?: string;
  /** Its last request was a C-ECHO, with which a router keeps an unused association open. */
  isIdle?: boolean;
  /** Objects that it announced without a readable study UID, and that were not stored. */
  unattributedObjects: AnnouncedObject[];
}

export interface ListenerReceiver extends ReceiverHandlers {
  /** Ends the transfers of studies from which an open association has moved on, or on which it is idle. */
  endInactiveTransfers(): Promise<void>;
}

function isOwnOutputObject({ file, bytes }: ReceivedObject): boolean {
  const header = readDicomHeader(openDiskFile(file, bytes));
  return header !== undefined && isMidplaneOutput(header.set);
}

const getSenderName = ({ aet, address }: Caller): string => `${aet}@${address}`;

export function createListenerReceiver(state: ListenerState): ListenerReceiver {
  const { batch, studies, log } = state;
  const interleaveWindowMs = Math.max(MIN_INTERLEAVE_WINDOW_MS, 1000 * state.settleSeconds);
  const associations = new Map<Caller, AssociationState>();
  /** By sender name, for senders that open an association for each image. */
  const lastSenders = new WeakMap<QueuedStudy, string>();
  let orphans: { object: AnnouncedObject; sender: string; expiryMs: number }[] = [];

  const getAssociation = (caller: Caller): AssociationState =>
    associations.getOrInsertComputed(caller, () => ({ unattributedObjects: [] }));

  const findOpenStudies = (caller: Caller): QueuedStudy[] =>
    [...studies.values()].filter((study) => study.completeness.getCallers().includes(caller));

  function beginChange(studyUid: string): QueuedStudy {
    const key = getStudyKey(studyUid);
    const known = studies.get(key);
    if (!known?.isStale) log(createDiagnostic('listener.receiving', { isKnown: !!known }), key);
    const study = studies.getOrInsertComputed(key, () => createQueuedStudy(batch.output, key));
    markStudyChanged(study);
    return study;
  }

  /** After a failure the state in memory still holds the study, and the file errs towards holding. */
  async function saveCompleteness(study: QueuedStudy): Promise<void> {
    await study.completeness.save().catch((error: unknown) => {
      const cause = getFailureCause(error);
      log(createDiagnostic('listener.completeness-not-saved', { cause }), study.key);
    });
  }

  async function addMissingObject(study: QueuedStudy, object: AnnouncedObject): Promise<void> {
    if (study.completeness.hasObject(object)) return;
    study.completeness.addMissingObject(object);
    markStudyChanged(study);
    await saveCompleteness(study);
  }

  /** An object without a readable study UID may have been attributed to any study. */
  async function resolveMissingObject(object: ReceivedObject): Promise<void> {
    const isOther = ({ instanceUid }: AnnouncedObject): boolean =>
      instanceUid !== object.instanceUid;
    orphans = orphans.filter(
      (orphan) => isOther(orphan.object) && orphan.expiryMs > performance.now(),
    );
    for (const association of associations.values()) {
      association.unattributedObjects = association.unattributedObjects.filter(isOther);
    }
    for (const study of [...studies.values()]) {
      if (!study.completeness.removeMissingObject(object)) continue;
      markStudyChanged(study);
      await saveCompleteness(study);
    }
  }

  async function saveObject(object: ReceivedObject, caller: Caller): Promise<void> {
    const association = getAssociation(caller);
    if (isOwnOutputObject(object)) {
      if (association.lastOwnSeriesUid !== object.seriesUid) {
        log(createDiagnostic('listener.own-output-ignored'), getStudyKey(object.studyUid));
      }
      association.lastOwnSeriesUid = object.seriesUid;
      return resolveMissingObject(object);
    }
    const study = beginChange(object.studyUid);
    const sender = getSenderName(caller);
    association.lastStudy = study;
    lastSenders.set(study, sender);
    study.completeness.addToTransfer(caller, object, !isNonImageClass(object.classUid));
    // Saved first, so that a crash leaves the series marked as interrupted.
    await study.completeness.save();
    await moveObjectInto(getQueuedStudyPaths(batch.output, study.key).images, object);
    await resolveMissingObject(object);
    const sendersOrphans = orphans.filter((orphan) => orphan.sender === sender);
    for (const orphan of sendersOrphans) await addMissingObject(study, orphan.object);
    for (const missing of association.unattributedObjects) await addMissingObject(study, missing);
    study.lastArrivalMs = performance.now();
  }

  async function onStoreFailure(failure: StoreFailure, caller: Caller): Promise<void> {
    const { classUid = '', instanceUid, studyUid, seriesUid } = failure.object;
    if (!instanceUid || isNonImageClass(classUid)) return;
    const object = { instanceUid, seriesUid };
    if (studyUid) {
      if (studies.get(getStudyKey(studyUid))?.completeness.hasObject(object)) return;
      const study = beginChange(studyUid);
      // An interruption within the first object of a series also leaves the rest of it missing.
      if (seriesUid) study.completeness.addToTransfer(caller, { instanceUid, seriesUid }, true);
      return addMissingObject(study, object);
    }
    // The object belongs to one of the studies that this sender is sending, or is about to send.
    const sender = getSenderName(caller);
    const unsettled = [...studies.values()].filter(
      (study) => study.isStale && lastSenders.get(study) === sender,
    );
    getAssociation(caller).unattributedObjects.push(object);
    for (const study of new Set([...findOpenStudies(caller), ...unsettled])) {
      await addMissingObject(study, object);
    }
  }

  async function endTransfer(
    study: QueuedStudy,
    caller: Caller,
    isInterrupted: boolean,
  ): Promise<void> {
    study.completeness.endTransfer(caller, isInterrupted);
    await saveCompleteness(study);
  }

  async function onAssociationEnd(caller: Caller, isInterrupted: boolean): Promise<void> {
    const { lastStudy, unattributedObjects } = getAssociation(caller);
    associations.delete(caller);
    if (!lastStudy) {
      const sender = getSenderName(caller);
      const expiryMs = performance.now() + interleaveWindowMs;
      orphans.push(...unattributedObjects.map((object) => ({ object, sender, expiryMs })));
    }
    await Promise.all(
      findOpenStudies(caller).map((study) => endTransfer(study, caller, isInterrupted)),
    );
  }

  async function endInactiveTransfers(): Promise<void> {
    for (const [caller, { lastStudy, isIdle }] of associations) {
      for (const study of findOpenStudies(caller)) {
        const inactiveMs = performance.now() - study.lastArrivalMs;
        const hasEnded = isIdle
          ? inactiveMs > 1000 * state.settleSeconds
          : study !== lastStudy && inactiveMs > interleaveWindowMs;
        if (hasEnded) await endTransfer(study, caller, false);
      }
    }
  }

  function onRequest(isEcho: boolean, caller: Caller): void {
    getAssociation(caller).isIdle = isEcho;
  }

  return {
    saveObject,
    onRequest,
    onStoreFailure,
    onAssociationEnd,
    onDiagnostic: log,
    endInactiveTransfers,
  };
}
