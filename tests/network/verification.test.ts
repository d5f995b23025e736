// What an archive must report before an object counts as stored, or a study as complete.
import { chmodSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { writeDirectory } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { encodeMultipart, sendJson, startWebServer, toJsonValue } from './mock-servers';
import { STUDY_UID, createDicomFiles, expectErrorCode } from './objects';

const INSTANCE_UID = '2.25.3.4.1';

describe('STOW-RS', () => {
  const createItem = (uid: string, fields = {}) => ({ '00081155': toJsonValue(uid), ...fields });
  const createFailedReceipt = (reason: number) => ({
    '00081198': toJsonValue(createItem(INSTANCE_UID, { '00081197': toJsonValue(reason) })),
  });

  async function sendOneFile(receipt: unknown, httpStatus: number, listedUids: string[] = []) {
    const { archive } = await startWebServer((_, response, request) => {
      if (request.method === 'POST') {
        return request.resume().on('end', () => sendJson(response, receipt, httpStatus));
      }
      sendJson(
        response,
        listedUids.map((uid) => ({ '00080018': toJsonValue(uid) })),
      );
    });
    return archive.send([writeDirectory(createDicomFiles(1))]);
  }

  test.each([45071, 45070, 0xb000, 0x0111, 0x0001, 0])(
    'counts failure reason %i as not stored',
    async (reason) => {
      expect(await sendOneFile(createFailedReceipt(reason), 409)).toMatchObject({
        sent: 0,
        failed: [{ instanceUid: INSTANCE_UID }],
      });
    },
  );

  test('allows a retry after failure reason 45071', async () => {
    const { failed } = await sendOneFile(createFailedReceipt(45071), 409);
    expect(failed[0].transient).toBe(true);
  });

  test('counts a duplicate as stored if a search lists it in its series', async () => {
    expect(await sendOneFile(createFailedReceipt(45070), 409, [INSTANCE_UID])).toMatchObject({
      sent: 1,
      failed: [],
    });
  });

  test.each([
    ['lists only another object', { '00081199': toJsonValue(createItem('2.25.9')) }],
    ['has a failure that names no object', { '0008119A': toJsonValue({}) }],
    ['is unrelated JSON', { error: 'login required' }],
  ])('does not trust HTTP 200 if the receipt %s', async (_, receipt) => {
    const { failed } = await sendOneFile(receipt, 200);
    expect(getCodes(failed.map(({ reason }) => reason))).toEqual(['archive.store-unconfirmed']);
  });
});

interface ArchiveBehaviour {
  instanceStatus?: number;
  listedCount?: number;
  seriesCount?: number;
  studyCount?: number;
}

/** An archive that delivers three objects. */
const startArchive = ({
  instanceStatus = 200,
  listedCount = 3,
  seriesCount,
  studyCount,
}: ArchiveBehaviour = {}) =>
  startWebServer(({ pathname }, response) => {
    if (pathname.endsWith('/studies')) {
      return sendJson(response, [
        { '0020000D': toJsonValue(STUDY_UID), '00201208': toJsonValue(studyCount) },
      ]);
    }
    if (pathname.endsWith('/series')) {
      return sendJson(response, [
        { '0020000E': toJsonValue('2.25.2.4'), '00201209': toJsonValue(seriesCount) },
      ]);
    }
    if (pathname.endsWith('/instances')) {
      const rows = Array.from({ length: listedCount }, (_, index) => ({
        '00080018': toJsonValue(`2.25.3.4.${index + 1}`),
      }));
      return sendJson(response, rows, instanceStatus);
    }
    response.setHeader('content-type', 'multipart/related; boundary=b');
    response.end(encodeMultipart(createDicomFiles(3)));
  });

describe('WADO-RS', () => {
  const UNVERIFIED = ['archive.completeness-unverified'];
  const MISSING = ['archive.objects-missing'];
  test.each([
    [{}, []],
    [{ instanceStatus: 400 }, UNVERIFIED],
    [{ instanceStatus: 429 }, UNVERIFIED],
    [{ instanceStatus: 404 }, UNVERIFIED],
    [{ listedCount: 0 }, UNVERIFIED],
    [{ listedCount: 2 }, UNVERIFIED],
    [{ instanceStatus: 400, seriesCount: 3 }, []],
    [{ instanceStatus: 429, studyCount: 3 }, []],
    [{ instanceStatus: 400, seriesCount: 4 }, MISSING],
    [{ seriesCount: 4 }, MISSING],
    [{ seriesCount: 3, studyCount: 5 }, MISSING],
  ])('with %j, three objects give the warnings %j', async (behaviour, expectedCodes) => {
    const { archive } = await startArchive(behaviour);
    const getPath = createTemporaryDirectory();
    const { complete, warnings } = await archive.retrieve(STUDY_UID, getPath('study'));
    expect(getCodes(warnings)).toEqual(expectedCodes);
    expect(complete).toBe(expectedCodes.length === 0);
    expect(existsSync(getPath('study', 'INCOMPLETE.txt'))).toBe(!complete);
  });

  test('does not return a truncated list of instances as the whole', async () => {
    const headers = { warning: '299 x: There are additional results' };
    const { archive } = await startWebServer((_, response) =>
      sendJson(response, [{ '00080018': toJsonValue(INSTANCE_UID) }], 200, headers),
    );
    await expectErrorCode(archive.held(STUDY_UID, '2.25.2.4'), 'archive.listing-truncated');
  });
});

describe.skipIf(process.platform === 'win32')('permissions of a retrieved study', () => {
  const getMode = (file: string) => statSync(file).mode & 0o777;

  test.each(['new', 'existing'])('in a %s directory, only the owner has access', async (kind) => {
    const { archive } = await startArchive({ seriesCount: 4 });
    const getPath = createTemporaryDirectory();
    if (kind === 'existing') {
      mkdirSync(getPath('study'));
      chmodSync(getPath('study'), 0o755);
    }
    await archive.retrieve(STUDY_UID, getPath('study'));
    expect(getMode(getPath('study'))).toBe(0o700);
    const fileModes = readdirSync(getPath('study')).map((name) => getMode(getPath('study', name)));
    expect(fileModes).toEqual([0o600, 0o600, 0o600, 0o600]);
  });
});
