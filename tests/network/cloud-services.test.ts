// Stand-ins for the limits that the vendors' documentation states.
import { readdirSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { describe, expect, test } from 'vitest';
import { writeDirectory } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';
import { encodeMultipart, sendJson, startWebServer, toJsonValue } from './mock-servers';
import {
  STUDY_UID,
  createDicomFiles,
  expectErrorCode,
  getComparableContents,
  readFilesIn,
} from './objects';

const createInstanceRows = (count: number) =>
  Array.from({ length: count }, (_, index) => ({
    '00080018': toJsonValue(`2.25.3.4.${index + 1}`),
  }));

function sendPage(url: URL, response: ServerResponse, rows: unknown[]) {
  const page = rows
    .slice(Number(url.searchParams.get('offset')))
    .slice(0, Number(url.searchParams.get('limit')));
  return page.length > 0 ? sendJson(response, page) : response.writeHead(204).end();
}

describe("Azure's DICOM service", () => {
  const NAMES = ['Doe^Jane', 'Doerr^Max', 'Smith^Doe', 'Müller^Jürgen'];

  /** It has no wildcards. Fuzzy matching compares the start of each word of a name. */
  function matchesName(name: string, parameters: URLSearchParams) {
    const term = parameters.get('00100010')?.toLowerCase();
    if (term === undefined) return true;
    if (parameters.get('fuzzymatching') !== 'true') return name.toLowerCase() === term;
    const words = name.toLowerCase().split('^');
    return term.split(' ').every((prefix) => words.some((word) => word.startsWith(prefix)));
  }

  const startAzure = () =>
    startWebServer((url, response) => {
      if (Number(url.searchParams.get('limit')) > 200) return response.writeHead(400).end();
      if (url.pathname.endsWith('/instances'))
        return sendPage(url, response, createInstanceRows(450));
      const studies = NAMES.filter((name) => matchesName(name, url.searchParams)).map((name) => ({
        '0020000D': toJsonValue(`2.25.${NAMES.indexOf(name)}`),
        '00100010': toJsonValue({ Alphabetic: name }),
      }));
      return sendPage(url, response, studies);
    });

  test('lists a series of more than 200 instances', async () => {
    const { archive } = await startAzure();
    expect((await archive.held(STUDY_UID, '2.25.2.4')).size).toBe(450);
  });

  test.each([
    ['Doe', ['Doe^Jane', 'Doerr^Max']],
    ['doe^ja', ['Doe^Jane']],
    ['Doe Jane', ['Doe^Jane']],
    ['D?e^*', ['Doe^Jane']],
    ['Mül', ['Müller^Jürgen']],
    ['Jane', []],
  ])('finds the name %s as other archives do', async (patientName, expectedNames) => {
    const { studies } = await (await startAzure()).archive.find({ patientName });
    expect(studies.map((study) => study.patientName)).toEqual(expectedNames);
  });

  test('a server that rejects fuzzy matching gives no match, and no error', async () => {
    const { archive } = await startWebServer((url, response) =>
      response.writeHead(url.searchParams.has('fuzzymatching') ? 400 : 204).end(),
    );
    expect((await archive.find({ patientName: 'Doe' })).studies).toEqual([]);
  });
});

describe('AWS HealthImaging', () => {
  const files = createDicomFiles(6);

  function sendSinglePart(file: Buffer, response: ServerResponse, { headers }: IncomingMessage) {
    if (headers.accept !== 'application/dicom; transfer-syntax=*')
      return response.writeHead(406).end();
    return response.writeHead(200, { 'content-type': 'application/dicom' }).end(file);
  }

  const startHealthImaging = (
    studyStatus: number,
    sendInstance: (...args: Parameters<typeof sendSinglePart>) => unknown = sendSinglePart,
  ) =>
    startWebServer((url, response, request) => {
      const [, number] =
        url.pathname.match(/\/series\/2\.25\.2\.4\/instances\/2\.25\.3\.4\.(\d)$/) ?? [];
      if (number) return sendInstance(files[Number(number) - 1], response, request);
      if (url.pathname.endsWith('/studies')) return sendPage(url, response, []);
      if (url.pathname.endsWith('/series'))
        return sendPage(url, response, [{ '0020000E': toJsonValue('2.25.2.4') }]);
      if (url.pathname.endsWith('/instances'))
        return sendPage(url, response, createInstanceRows(6));
      return response.writeHead(studyStatus).end();
    });

  test.each([400, 403, 404, 406, 501])(
    'retrieves by instance after HTTP %i for the study',
    async (status) => {
      const output = createTemporaryDirectory()('study');
      const { archive } = await startHealthImaging(status);
      expect((await archive.retrieve(STUDY_UID, output)).complete).toBe(true);
      expect(getComparableContents(readFilesIn(output))).toEqual(getComparableContents(files));
    },
  );

  test('retrieves instances that are served only as multipart', async () => {
    const { archive } = await startHealthImaging(404, (file, response, { headers }) =>
      headers.accept?.startsWith('multipart')
        ? response
            .writeHead(200, { 'content-type': 'multipart/related; boundary=b' })
            .end(encodeMultipart([file]))
        : response.writeHead(406).end(),
    );
    expect((await archive.retrieve(STUDY_UID, createTemporaryDirectory()('study'))).complete).toBe(
      true,
    );
  });

  test('names a listed instance that it does not serve', async () => {
    const { archive } = await startHealthImaging(404, (file, response, request) =>
      file === files[1] ? response.writeHead(404).end() : sendSinglePart(file, response, request),
    );
    expect(await archive.retrieve(STUDY_UID, createTemporaryDirectory()('study'))).toMatchObject({
      complete: false,
      imagesComplete: false,
      missing: ['2.25.3.4.2'],
    });
  });

  test('leaves no file when one instance is forbidden', async () => {
    const getPath = createTemporaryDirectory();
    const { archive } = await startHealthImaging(403, (file, response, request) =>
      file === files[2] ? response.writeHead(403).end() : sendSinglePart(file, response, request),
    );
    await expectErrorCode(archive.retrieve(STUDY_UID, getPath('study')), 'dicomweb.token-required');
    expect(readdirSync(getPath())).toEqual([]);
  });
});

describe('an earlier result', () => {
  const OWN_TAGS = { DerivationDescription: 'Midplane: straightened' };

  async function sendSeries(
    descriptionsByNumber: Record<number, string>,
    tags: object = OWN_TAGS,
    options = {},
  ) {
    const { archive } = await startWebServer((url, response, request) => {
      if (request.method === 'POST') {
        const receipt = { '00081199': toJsonValue({ '00081155': toJsonValue('2.25.3.4.1') }) };
        return request.resume().on('end', () => sendJson(response, receipt));
      }
      const rows = Object.entries(descriptionsByNumber).map(([number, description]) => ({
        '0020000E': toJsonValue(`2.25.2.${number}`),
        '00200011': toJsonValue(Number(number)),
        '0008103E': toJsonValue(description),
      }));
      return sendPage(url, response, rows);
    });
    const { warnings } = await archive.send(
      [writeDirectory(createDicomFiles(1, { ...tags }))],
      options,
    );
    return warnings.map(({ parameters }) => parameters);
  }

  const SERIES = {
    2: 'Head axial 5mm',
    4: 'T1 straightened axial 3mm',
    7: 'T1 straightened by hand 3F2A axial 3mm',
    8: 'Midplane summary (research use)',
  };

  test('is reported, without the source and the series that are sent', async () => {
    expect(await sendSeries(SERIES)).toEqual([{ seriesCount: 2, seriesNumbers: [7, 8] }]);
  });

  test('excludes the other series of the same result', async () => {
    expect(
      await sendSeries(SERIES, OWN_TAGS, { resultSeriesUids: ['2.25.2.7', '2.25.2.8'] }),
    ).toEqual([]);
  });

  test("is not reported for a scanner's images", async () => {
    expect(await sendSeries(SERIES, {})).toEqual([]);
  });
});
