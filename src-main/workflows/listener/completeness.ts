// DICOM does not say how many images a series has, so the listener records the evidence that one is
// incomplete: an association that ended abnormally, or an object that was announced and not stored.
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { completenessSchema, type Completeness } from '@shared/schemas/listener';
import { INTERRUPTION_MARKER_NAME, migrateInterruptionMarker } from '../../io/migrations/listener';
import type { Caller } from '../../io/network/dimse/callers';
import {
  getObjectFileName,
  getSafeUidName,
  getSeriesFileKey,
  type ObjectIdentity,
} from '../../io/network/object-identity';
import { createDirectoryDurably } from '../../io/output/durable';
import { readStoredFile, updateStoredFile } from '../../io/store/versioned-file';
import { listNamesIfExists } from './queue';

/** Stored among the images, and only while something is incomplete or being received. */
const COMPLETENESS_FILE_NAME = '.incomplete.json';

export type AnnouncedObject = Pick<ObjectIdentity, 'instanceUid'> & Partial<ObjectIdentity>;

/** What one association has sent of one series. */
interface SeriesTransfer {
  readonly startMs: number;
  lastObjectMs: number;
  readonly fileNames: Set<string>;
  hasNewObject: boolean;
}

/** The completeness of one study, and its open transfers. */
export class CompletenessTracker {
  private series: Completeness['series'] = {};
  private missingObjects: Completeness['missingObjects'] = [];
  private readonly transfers = new Map<Caller, Map<string, SeriesTransfer>>();
  /** Rewriting an unchanged file would make an acceptance look older than the images. */
  private savedJson: string;
  private lastSave: Promise<unknown> = Promise.resolve();

  constructor(private readonly imagesDirectory: string) {
    const { state, content } = readStoredFile(this.getFile(), completenessSchema);
    const hasMarker = existsSync(path.join(imagesDirectory, INTERRUPTION_MARKER_NAME));
    // A damaged file, like the old marker, leaves every series in question.
    const isUnknown = state === 'unreadable' || hasMarker;
    const seriesKeys = isUnknown ? this.listImages().map((name) => name.split('-')[0]) : [];
    const stored = content ?? migrateInterruptionMarker(seriesKeys);
    this.series = stored.series;
    this.missingObjects = stored.missingObjects;
    this.savedJson = JSON.stringify(this.getCompleteness());
  }

  private getFile(): string {
    return path.join(this.imagesDirectory, COMPLETENESS_FILE_NAME);
  }

  private listImages(): string[] {
    return listNamesIfExists(this.imagesDirectory).filter((name) => name.endsWith('.dcm'));
  }

  getCallers(): Caller[] {
    return [...this.transfers.keys()];
  }

  /** A series that is being received counts as interrupted, which is what a crash would make it. */
  getCompleteness(): Completeness {
    const series = { ...this.series };
    for (const transfers of this.transfers.values()) {
      for (const key of transfers.keys()) series[key] = 'interrupted';
    }
    return { version: 1, series, missingObjects: this.missingObjects };
  }

  /** Writes the file durably if it has changed. Calls run in order. */
  save(): Promise<void> {
    const result = this.lastSave.then(async () => {
      const completeness = this.getCompleteness();
      const json = JSON.stringify(completeness);
      if (json === this.savedJson) return;
      if (Object.keys(completeness.series).length + completeness.missingObjects.length > 0) {
        await createDirectoryDurably(this.imagesDirectory);
        await updateStoredFile(this.getFile(), completenessSchema, () => completeness);
      } else {
        rmSync(this.getFile(), { force: true });
      }
      rmSync(path.join(this.imagesDirectory, INTERRUPTION_MARKER_NAME), { force: true });
      this.savedJson = json;
    });
    this.lastSave = result.catch(() => undefined);
    return result;
  }

  /** Call this, and `save`, before the object is stored. Only series of images are tracked. */
  addToTransfer(
    caller: Caller,
    object: AnnouncedObject & { seriesUid: string },
    isImage: boolean,
  ): void {
    const transfers = this.transfers.getOrInsertComputed(caller, () => new Map());
    if (!isImage) return;
    const nowMs = performance.now();
    const transfer = transfers.getOrInsert(getSeriesFileKey(object.seriesUid), {
      startMs: nowMs,
      lastObjectMs: nowMs,
      fileNames: new Set(),
      hasNewObject: false,
    });
    transfer.lastObjectMs = nowMs;
    transfer.fileNames.add(getObjectFileName(object));
    transfer.hasNewObject ||= !this.hasObject(object);
  }

  /** Without a series UID, an object of any series with that instance UID counts. */
  hasObject({ instanceUid, seriesUid }: AnnouncedObject): boolean {
    if (seriesUid) {
      return existsSync(
        path.join(this.imagesDirectory, getObjectFileName({ instanceUid, seriesUid })),
      );
    }
    return this.listImages().some((name) => name.endsWith(`-${getSafeUidName(instanceUid)}.dcm`));
  }

  addMissingObject(object: AnnouncedObject): void {
    const instance = getSafeUidName(object.instanceUid);
    const series = object.seriesUid && getSeriesFileKey(object.seriesUid);
    const others = this.missingObjects.filter(
      (missing) => missing.instance !== instance || missing.series !== series,
    );
    this.missingObjects = [...others, { instance, series }];
  }

  /** Returns whether the object was missing. */
  removeMissingObject({ instanceUid, seriesUid }: ObjectIdentity): boolean {
    const previousCount = this.missingObjects.length;
    if (previousCount === 0) return false;
    const instance = getSafeUidName(instanceUid);
    const series = getSeriesFileKey(seriesUid);
    this.missingObjects = this.missingObjects.filter(
      (missing) => missing.instance !== instance || (missing.series ?? series) !== series,
    );
    return this.missingObjects.length < previousCount;
  }

  endTransfer(caller: Caller, isInterrupted: boolean): void {
    const transfers = this.transfers.get(caller) ?? new Map<string, SeriesTransfer>();
    this.transfers.delete(caller);
    for (const [key, transfer] of transfers) {
      if (isInterrupted) this.series[key] = 'interrupted';
      else this.completeSeriesTransfer(key, transfer);
    }
  }

  private completeSeriesTransfer(key: string, transfer: SeriesTransfer): void {
    // After a lost connection, the sender's retry can end before the first association times out.
    const staleTransfers = [...this.transfers.values()].filter(
      (transfers) => (transfers.get(key)?.lastObjectMs ?? Infinity) < transfer.startMs,
    );
    if (!this.series[key] && staleTransfers.length === 0) return;
    const storedNames = this.listImages().filter((name) => name.startsWith(`${key}-`));
    if (transfer.fileNames.isSupersetOf(new Set(storedNames))) {
      delete this.series[key];
      for (const transfers of staleTransfers) transfers.delete(key);
    } else if (this.series[key] && transfer.hasNewObject) {
      this.series[key] = 'resumed';
    }
  }
}
