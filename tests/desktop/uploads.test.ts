import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { chooseTargetCall } from '@shared/api/files';
import { openScanCall } from '@shared/api/scans';
import { findEntryCall, openWorklistCall } from '@shared/api/worklist';
import { createTemporaryHome, startHost } from './host';

const VOXELS = Uint8Array.from({ length: 16 ** 3 }, (_, index) => index);
const createNrrdHeader = (data: string) =>
  `NRRD0004\ntype: uint8\ndimension: 3\nsizes: 16 16 16\nencoding: raw\ndata file: ${data}\n`;
const createMetaImageHeader = (data: string) =>
  `ObjectType = Image\nNDims = 3\nDimSize = 16 16 16\nElementType = MET_UCHAR\nElementDataFile = ${data}\n`;

async function upload(files: Record<string, string | Uint8Array>, id = crypto.randomUUID()) {
  for (const [name, body] of Object.entries(files)) {
    await fetch(`upload/${id}?path=${encodeURIComponent(name)}`, { method: 'POST', body });
  }
  return (await (await fetch(`upload/${id}/grant`, { method: 'POST' })).json()).id as string;
}

it.skipIf(process.platform === 'win32')('hides uploads and exports from other users', async () => {
  const getPath = createTemporaryHome();
  mkdirSync(getPath('tmp'));
  vi.stubEnv('TMPDIR', getPath('tmp'));
  const { request } = await startHost();
  await upload({ 'study/a.raw': VOXELS });
  await request(chooseTargetCall, { title: 'Export', name: 'out.nii' });
  const names = readdirSync(getPath('tmp'), { recursive: true, encoding: 'utf8' });
  expect(names).toContainEqual(expect.stringMatching(/a\.raw$/));
  expect(names.filter((name) => statSync(getPath('tmp', name)).mode & 0o077)).toEqual([]);
});

it('restricts an uploaded header to the files of the same upload', async () => {
  const getPath = createTemporaryHome();
  const outside = getPath('private.raw');
  const otherUploadId = crypto.randomUUID();
  writeFileSync(outside, VOXELS);
  writeFileSync(getPath('local.nhdr'), createNrrdHeader(outside));
  const { request, source } = await startHost(getPath('local.nhdr'));
  await upload({ 'a.raw': VOXELS }, otherUploadId);
  const open = async (files) => request(openScanCall, { source: await upload(files) });

  // A header named on the command line is trusted to refer to any path.
  expect((await request(openScanCall, { source })).grid.shape).toEqual([16, 16, 16]);
  for (const [name, header] of [
    ['a.nhdr', createNrrdHeader],
    ['a.mhd', createMetaImageHeader],
  ] as const) {
    expect((await open({ [name]: header('a.raw'), 'a.raw': VOXELS })).name).toBe(name);
    for (const data of [
      outside,
      getPath('absent.raw'),
      '../'.repeat(20) + outside,
      `../../${otherUploadId}/Chosen files/a.raw`,
      `LIST\n${outside}`,
      `${getPath('slice')}%d 1 16 1`,
    ]) {
      await expect(open({ [name]: header(data) }), data).rejects.toThrow(/outside the files that/);
    }
  }

  // A batch's records also contain paths.
  const manifest = JSON.parse(readFileSync('tests/fixtures/batch-v1/batch.json', 'utf8'));
  const id = 'c404e255ddd9dfbc673a';
  const directory = await upload({
    'out/.midplane/batch.json': JSON.stringify({
      ...manifest,
      input: { relative: 'none', absolute: getPath() },
    }),
    [`out/.midplane/records/${id}.json`]: readFileSync(
      `tests/fixtures/batch-v1/records/${id}.json`,
    ),
  });
  await expect(request(findEntryCall, { directory, id })).rejects.toThrow(/only a copy/);
  await expect(request(openWorklistCall, { directory })).rejects.toThrow(/only a copy/);
});
