import { onTestFinished, vi } from 'vitest';
import { createTranslation } from '@shared/geometry/affine';
import { startBrowserHost } from '../../src-main/desktop/browser/serve';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createTemporaryDirectory } from '../support/command';

const originalFetch = fetch;

/**
 * Points `MIDPLANE_HOME` at `home` in a new temporary directory, and returns that directory's path
 * builder.
 */
export function createTemporaryHome() {
  const getPath = createTemporaryDirectory();
  vi.stubEnv('MIDPLANE_HOME', getPath('home'));
  onTestFinished(() => void vi.unstubAllEnvs());
  return getPath;
}

/** Starts the browser host, and returns the window's API client connected to it. */
export async function startHost(initialPath?: string) {
  const { url, stop } = await startBrowserHost({ initialPath, threads: 1 });
  vi.stubGlobal('window', {});
  vi.stubGlobal('fetch', (path: string, init: RequestInit) =>
    originalFetch(new URL(path, url), init),
  );
  onTestFinished(async () => {
    vi.unstubAllGlobals();
    await stop();
  });
  const { request } = await import('../../src-renderer/api/client');
  const { startSessionCall: startSession } = await import('@shared/api/session');
  const session = await request(startSession, {});
  return { url, stop, request, session, source: session.initial?.id ?? session.sample.id };
}

/** A small scan whose voxels count up from `first`. */
export async function writeSmallScan(file: string, first = 0) {
  const data = Int16Array.from({ length: 16 ** 3 }, (_, index) => first + index);
  await writeScan(
    file,
    { shape: [16, 16, 16], affine: createTranslation([-8, -8, -8]), data },
    { force: true },
  );
  return file;
}
