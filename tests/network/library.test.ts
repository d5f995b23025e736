import { expect, test } from 'vitest';
import { NetworkError, openArchive } from '../../src-main/library/archive';
import { writeDirectory } from '../dicom/series';
import { getComparableContents, readFilesIn, createDicomFiles } from './objects';
import { startTestReceiver } from './mock-servers';

test('the library sends files, and rejects unknown options', async () => {
  const [{ archive: own, kept }, files] = [await startTestReceiver(), createDicomFiles(2)];
  const archive = openArchive(own.node);
  await archive.send([writeDirectory(files)], { signal: new AbortController().signal });
  expect(getComparableContents(readFilesIn(kept))).toEqual(getComparableContents(files));
  await expect(archive.find()).rejects.toThrow(NetworkError);
  await expect(archive.find({ name: 'Doe' } as never)).rejects.toThrow('"name"');
  await expect(archive.send([kept], { skip: true } as never)).rejects.toThrow('"skip"');
  expect(() => openArchive({ ...own.node, TLS: {} } as never)).toThrow('"TLS"');
});
