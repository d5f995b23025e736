// Small studies, and an archive that records what it receives.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError } from '@shared/errors';
import type { Volume } from '../../src-main/core/volume/volume';
import { startReceiver } from '../../src-main/io/network/dimse/receiver';
import { withAssociation } from '../../src-main/io/network/dimse/associate';
import { DIMSE_OPERATION } from '../../src-main/io/network/dimse/command';
import { moveObjectInto, type ReceivedObject } from '../../src-main/io/network/incoming';
import { createBufferSource } from '../../src-main/io/network/outgoing';
import {
  openBatch,
  readCurrentReview,
  saveBatchReview,
} from '../../src-main/workflows/batch/worklist/reviews';
import { readRecordedStudies } from '../../src-main/workflows/batch/worklist/worklist';
import { startListener, type StartListenerOptions } from '../../src-main/workflows/listener/listen';
import { formatLogLine } from '../../src-main/workflows/listener/log';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { encodeTestDicom } from '../dicom/dicom-bytes';
import { createSlices } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';

export const PATIENT_NAME = 'Quigley^Zelda';
export const PATIENT_ID = '99887766';
export const STUDY_UID = `2.25.${PATIENT_ID}`;

/** An upright volume as a scanner's files, from the bottom up. Its UIDs hold the patient's ID. */
export function createScannerFiles(
  { shape: [nx, ny, nz], affine, data }: Volume,
  extra = {},
  series = 4,
) {
  const voxelMm = affine[0][0];
  const depths = [...Array(nz).keys()];
  return createSlices({ series, depths }).map((image, k) =>
    encodeTestDicom({
      ...image,
      PatientName: PATIENT_NAME,
      PatientID: PATIENT_ID,
      StudyInstanceUID: STUDY_UID,
      SeriesDescription: PATIENT_NAME,
      Rows: ny,
      Columns: nx,
      PixelSpacing: [voxelMm, voxelMm],
      SliceThickness: voxelMm,
      ImageOrientationPatient: [-1, 0, 0, 0, -1, 0],
      ImagePositionPatient: [-affine[0][3], -affine[1][3], affine[2][3] + k * voxelMm].map(
        Math.round,
      ),
      PixelData: Uint16Array.from(data.subarray(k * nx * ny, (k + 1) * nx * ny)),
      ...extra,
    }),
  );
}

export const waitUntil = (check: () => unknown, timeout = 120_000) =>
  vi.waitFor(check, { timeout, interval: 20 });

/** Changes the review of the first study in the worklist, as the window does. */
export async function saveReview(directory: string, change: object) {
  const batch = openBatch(directory);
  const [record] = readRecordedStudies(batch)[0].records;
  const review = { ...readCurrentReview(batch, record)!, ...change };
  await saveBatchReview(batch, record, { fingerprint: record.fingerprint!, review });
}

export function createListenerFixture() {
  const getPath = createTemporaryDirectory();
  const events: Diagnostic[] = [];
  const logLines: string[] = [];
  /** Each object that the archive has stored, including repeats. */
  const stored: ReceivedObject[] = [];
  let transferCount = 0;
  let nextEventIndex = 0;

  async function startArchive(beforeStore = (): unknown => undefined, port = 0) {
    const archive = await startReceiver({
      port,
      temporaryDirectory: getPath('archive-incoming'),
      async saveObject(object) {
        await beforeStore();
        stored.push({ ...object, file: await moveObjectInto(getPath('archive'), object) });
      },
    });
    onTestFinished(archive.close);
    return `MIDPLANE@127.0.0.1:${archive.port}`;
  }

  const openListener = (port: number) => openArchive(`MIDPLANE@127.0.0.1:${port}`);

  function writeTransfer(files: Uint8Array[]) {
    const directory = getPath(`sent-${transferCount++}`);
    mkdirSync(directory);
    files.forEach((file, index) =>
      writeFileSync(path.join(directory, `${1000 + index}.dcm`), file),
    );
    return [directory];
  }

  async function send(port: number, files: Uint8Array[], expectedCount = files.length) {
    const { sent } = await openListener(port).send(writeTransfer(files));
    expect(sent).toBe(expectedCount);
  }

  /** Aborts the association after the last file has been acknowledged. */
  async function sendAndAbort(port: number, files: Uint8Array[]) {
    function progress(_: string, fraction: number) {
      if (fraction === 1) throw new CancelledError();
    }
    await expect(openListener(port).send(writeTransfer(files), { progress })).rejects.toThrow(
      CancelledError,
    );
  }

  function sendDataSet(port: number, instanceUid: string, bytes: Buffer) {
    const peer = { node: openListener(port).node, aet: 'MIDPLANE', host: '127.0.0.1', port };
    const proposals = [
      { classUid: '1.2.840.10008.5.1.4.1.1.4', syntaxes: ['1.2.840.10008.1.2.1'] },
    ];
    return withAssociation(peer, { proposals }, async (association) => {
      const command = { operation: DIMSE_OPERATION.store, instanceUid };
      await association.sendRequest(association.contexts[0], command, createBufferSource(bytes));
      return association.receiveResponse();
    });
  }

  async function start(forward?: string, options: StartListenerOptions = {}) {
    const listener = await startListener(getPath('queue'), {
      port: 0,
      settleSeconds: 0,
      threads: 1,
      views: ['axial'],
      forward: forward ? openArchive(forward) : undefined,
      log(event, studyKey) {
        events.push(event);
        logLines.push(formatLogLine(event, studyKey));
      },
      ...options,
    });
    onTestFinished(listener.close);
    return listener;
  }

  /** Returns the first event with this code after the one that was last returned. */
  async function waitForEvent(code: string) {
    const findIndex = () =>
      events.findIndex((event, index) => index >= nextEventIndex && event.code === code);
    await waitUntil(() => expect(findIndex(), `${code} in:\n${logLines.join('\n')}`).not.toBe(-1));
    nextEventIndex = findIndex() + 1;
    return events[nextEventIndex - 1];
  }

  const getStoredSeriesUids = () => [...new Set(stored.map(({ seriesUid }) => seriesUid))];
  return {
    getPath,
    events,
    logLines,
    stored,
    getStoredSeriesUids,
    startArchive,
    send,
    sendAndAbort,
    sendDataSet,
    start,
    waitForEvent,
  };
}
