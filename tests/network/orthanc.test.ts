import { existsSync, readdirSync } from 'node:fs';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { CancelledError } from '@shared/errors';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { encodeTestDicom } from '../dicom/dicom-bytes';
import { writeDirectory } from '../dicom/series';
import { ARCHIVE_REQUIREMENTS, findFreePort, startOrthanc } from '../support/archives';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import {
  STUDY_UID,
  getComparableContents,
  getRejection,
  readFilesIn,
  createImages,
  createFilesInEverySyntax,
  runPacsCommand,
  createDicomFiles,
} from './objects';

const createPatientFile = (n: number, PatientName: string, StudyDate: string) =>
  encodeTestDicom({
    ...createImages(1, {}, n)[0],
    SpecificCharacterSet: 'ISO_IR 192',
    PatientName,
    StudyDate,
    PatientID: `ID&${n} #`,
    StudyInstanceUID: `2.25.9.${n}`,
    AccessionNumber: `A${n}`,
  });

describeWith(ARCHIVE_REQUIREMENTS, 'Orthanc', () => {
  let orthanc: Awaited<ReturnType<typeof startOrthanc>>;
  let port: number;
  beforeEach(async () => {
    port ??= await findFreePort();
    orthanc ??= await startOrthanc({ DicomModalities: { us: ['MIDPLANE', '127.0.0.1', port] } });
    await orthanc.clear();
  });
  afterAll(() => orthanc?.stop());

  const nodes = {
    'C-GET': () => ({ address: orthanc.dimse }),
    'C-MOVE': () => ({ address: orthanc.dimse, move: { port } }),
    DICOMweb: () => ({ address: orthanc.web }),
  };

  describe.each(['dimse', 'web'] as const)('over %s', (kind) => {
    test('stores every syntax byte for byte, and nothing twice', async () => {
      const archive = openArchive(orthanc[kind]);
      const files = createFilesInEverySyntax();
      await archive.echo();
      expect(await archive.held(STUDY_UID, '2.25.2.4')).toEqual(new Set());
      await archive.send([writeDirectory(files.slice(0, 2))]);
      expect(await archive.held(STUDY_UID, '2.25.2.4')).toEqual(
        new Set(['2.25.3.4.1', '2.25.3.4.2']),
      );
      const result = await archive.send([writeDirectory(files)], { skipHeld: true });
      expect(result).toEqual({ sent: files.length - 2, alreadyHeld: 2, failed: [], warnings: [] });
      expect(getComparableContents(await orthanc.files())).toEqual(getComparableContents(files));
    });

    test('finds by each field, in any script, newest first', async () => {
      await orthanc.add(createPatientFile(1, 'Müller^Jürgen', '20240301'));
      await orthanc.add(createPatientFile(2, '山田^太郎', '20240315'));
      await orthanc.add(createPatientFile(3, 'Doe^Jane', '20250101'));
      const archive = openArchive(orthanc[kind]);
      const names = async (query: object) =>
        (await archive.find(query)).studies.map((study) => study.patientName);
      expect(await names({})).toEqual(['Doe^Jane', '山田^太郎', 'Müller^Jürgen']);
      expect(await names({ patientName: 'Mül' })).toEqual(['Müller^Jürgen']);
      expect(await names({ patientName: '山田' })).toEqual(['山田^太郎']);
      expect(await names({ patientName: 'doe^j?ne' })).toEqual(['Doe^Jane']);
      expect(await names({ patientId: 'ID&3 #' })).toEqual(['Doe^Jane']);
      expect(await names({ date: '2024-03-02..2024-12-31' })).toEqual(['山田^太郎']);
      expect(await names({ date: '..20240301', modality: 'mr' })).toEqual(['Müller^Jürgen']);
      expect(await names({ modality: 'CT' })).toEqual([]);
      expect(await archive.find({ accession: 'A3' })).toMatchObject({
        studies: [
          { studyUid: '2.25.9.3', date: '2025-01-01', modalities: ['MR'], instanceCount: 1 },
        ],
        more: false,
      });
      expect(await archive.find({ limit: 2 })).toMatchObject({
        studies: { length: 2 },
        more: true,
      });
      expect(await archive.find({ limit: 3 })).toMatchObject({
        studies: { length: 3 },
        more: false,
      });
      expect(await archive.seriesOf('2.25.9.2')).toMatchObject([{ number: 2, instanceCount: 1 }]);
    });
  });

  describe.each(Object.entries(nodes))('by %s', (_, node) => {
    test('retrieves every syntax byte for byte, or one series', async () => {
      const files = createFilesInEverySyntax();
      const other = createDicomFiles(2, {}, 5);
      const getPath = createTemporaryDirectory();
      for (const file of [...files, ...other]) await orthanc.add(file);
      const archive = openArchive(node());
      const result = await archive.retrieve(STUDY_UID, getPath('all'));
      expect(result).toMatchObject({ received: files.length + 2, complete: true, warnings: [] });
      expect(getComparableContents(readFilesIn(getPath('all')))).toEqual(
        getComparableContents([...files, ...other]),
      );
      await archive.retrieve(STUDY_UID, getPath('one'), { seriesUid: '2.25.2.5' });
      expect(getComparableContents(readFilesIn(getPath('one')))).toEqual(
        getComparableContents(other),
      );
    });

    test('leaves nothing of a study that is absent or cancelled', async () => {
      const archive = openArchive(node());
      const getPath = createTemporaryDirectory();
      const stop = new AbortController();
      const absent = await getRejection(archive.retrieve(STUDY_UID, getPath('study')));
      expect(absent).toMatchObject({ problem: 'it has no study with that UID', transient: false });
      for (const file of createDicomFiles(5)) await orthanc.add(file);
      const progress = (_: string, fraction: number) => void (fraction > 0 && stop.abort());
      const cancelled = archive.retrieve(STUDY_UID, getPath('study'), {
        signal: stop.signal,
        progress,
      });
      await expect(cancelled).rejects.toThrow(CancelledError);
      expect(readdirSync(getPath())).toEqual([]);
    });
  });

  test('names a wrong title, port, path or destination', async () => {
    const echo = async (node: string) => (await getRejection(openArchive(node).echo())).message;
    expect(await echo(`WRONG@127.0.0.1:${orthanc.port}`)).toMatch(/called AE title WRONG/);
    expect(await echo(`http://127.0.0.1:${orthanc.httpPort}/x`)).toMatch(/DICOMweb \(HTTP 404/);
    expect(await echo(`ORTHANC@127.0.0.1:${orthanc.httpPort}`)).toMatch(
      /not DICOM\. Check the port/,
    );
    await orthanc.add(createDicomFiles(1)[0]);
    const unknownCaller = openArchive({ ...nodes['C-MOVE'](), ownAet: 'STRANGER' });
    const { message } = await getRejection(
      unknownCaller.retrieve(STUDY_UID, createTemporaryDirectory()('study')),
    );
    expect(message).toContain(`knows STRANGER@127.0.0.1:${port}`);
  });

  test('the commands save a node, send, find and get', async () => {
    const files = createDicomFiles(3);
    const getPath = createTemporaryDirectory();
    const run = (...args: string[]) => runPacsCommand(args, { MIDPLANE_HOME: getPath('home') });
    await run('add', 'main', orthanc.dimse);
    expect((await run('echo', '--to', 'main')).stdout).toBe('main answers.\n');
    const directory = writeDirectory({
      ...files,
      cut: files[0].subarray(0, -10),
      'notes.txt': 'x',
    } as never);
    const sent = await run('send', directory, '--to', 'main');
    expect(sent).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/cut: not sent\. /),
    });
    const found = await run('find', '--from', orthanc.web, '--name', 'Phantom', '--json');
    expect(found.json().studies).toMatchObject([{ studyUid: STUDY_UID, instanceCount: 3 }]);
    const got = await run('get', '--from', 'main', '--study', STUDY_UID, '-o', getPath('study'));
    expect(got).toMatchObject({ status: 0, stderr: '' });
    expect(getComparableContents(readFilesIn(getPath('study')))).toEqual(
      getComparableContents(files),
    );
    expect(existsSync(getPath('home', 'nodes.json'))).toBe(true);
  });
});
