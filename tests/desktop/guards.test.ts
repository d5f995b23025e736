import { existsSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { describe, expect, it } from 'vitest';
import { saveBytesCall } from '@shared/api/exports';
import { chooseTargetCall } from '@shared/api/files';
import { scorePlaneCall } from '@shared/api/plane';
import { saveReviewCall } from '@shared/api/reviews';
import { listScansCall, openScanCall } from '@shared/api/scans';
import { encodeWireMessage } from '@shared/api/wire';
import { createTemporaryHome, startHost, writeSmallScan } from './host';

/** Sends a request to the host under test, with its path and headers exactly as given. */
function requestStatus(url: string, path: string, headers = {}, method = 'POST') {
  const { hostname, port } = new URL(url);
  return new Promise((resolve, reject) => {
    http
      .request({ hostname, port, path, method, headers }, (reply) =>
        resolve(reply.resume().statusCode),
      )
      .on('error', reject)
      .end(method === 'POST' ? encodeWireMessage({}) : undefined);
  });
}

describe('the browser host', () => {
  it('rejects a request with a wrong token, Host or Origin', async () => {
    createTemporaryHome();
    const { url } = await startHost();
    const { pathname, origin, port, hostname } = new URL(url);
    const call = `${pathname}api/session.start`;
    expect(hostname).toBe('127.0.0.1');
    expect(await requestStatus(url, call, { origin })).toBe(200);
    expect(await requestStatus(url, call, { host: `localhost:${port}` })).toBe(200);

    expect(await requestStatus(url, '/api/session.start')).toBe(403);
    expect(await requestStatus(url, '/', {}, 'GET')).toBe(403);
    expect(await requestStatus(url, `/${'0'.repeat(48)}/api/session.start`)).toBe(403);
    for (const host of [`other.invalid:${port}`, `127.0.0.1.other.invalid:${port}`, '127.0.0.1']) {
      expect(await requestStatus(url, call, { host }), host).toBe(403);
    }
    for (const foreign of ['https://other.invalid', 'null', 'http://127.0.0.1', `${origin}0`]) {
      expect(await requestStatus(url, call, { origin: foreign }), foreign).toBe(403);
    }
  });

  it("serves the renderer's files and no others", async () => {
    createTemporaryHome();
    const { url } = await startHost();
    for (const name of [
      '../midplane.cjs',
      'assets/..%2F..%2Fmidplane.cjs',
      'assets/..%5C..%5Cmidplane.cjs',
    ]) {
      expect(await requestStatus(url, new URL(url).pathname + name, {}, 'GET'), name).toBeOneOf([
        403, 404,
      ]);
    }
  });

  it('confines uploads and suggested names to its scratch directory', async () => {
    createTemporaryHome();
    const { url, request } = await startHost();
    const upload = `${new URL(url).pathname}upload/${crypto.randomUUID()}?path=`;
    expect(await requestStatus(url, `${upload}study/a.dcm`)).toBe(200);
    for (const name of ['../a.dcm', 'study/../../a.dcm', '/a.dcm', '..\\a.dcm', '']) {
      expect(await requestStatus(url, upload + encodeURIComponent(name)), name).toBe(400);
    }
    const target = await request(chooseTargetCall, { title: 'Save', name: '../a/b.png' });
    expect(target?.name).toBe('__a_b.png');
  });
});

describe('the window', () => {
  it('cannot read a path that the user did not choose', async () => {
    const getPath = createTemporaryHome();
    const other = await writeSmallScan(getPath('other.nii'));
    const { request, source } = await startHost(await writeSmallScan(getPath('chosen.nii')));
    expect((await request(openScanCall, { source })).name).toBe('chosen.nii');

    const claims = Buffer.from(JSON.stringify({ access: 'read', path: other })).toString(
      'base64url',
    );
    for (const forgedId of [
      other,
      claims,
      `${claims}.${source.split('.')[1]}`,
      `${source}/../other.nii`,
    ]) {
      await expect(request(openScanCall, { source: forgedId })).rejects.toHaveProperty(
        'diagnostic.code',
        'api.invalid-grant',
      );
      await expect(request(listScansCall, { source: forgedId })).rejects.toHaveProperty(
        'diagnostic.code',
        'api.invalid-grant',
      );
      expect((await fetch(`download?target=${encodeURIComponent(forgedId)}`)).status).toBe(400);
    }
  });

  it('cannot write to a path that was chosen for reading, nor use the grant of another run', async () => {
    const getPath = createTemporaryHome();
    const scan = await writeSmallScan(getPath('chosen.nii'));
    const before = readFileSync(scan);
    const first = await startHost(scan);
    const writing = first.request(saveBytesCall, {
      target: first.source,
      bytes: new Uint8Array(1),
    });
    await expect(writing).rejects.toThrow(/may write only/);
    expect(readFileSync(scan).equals(before)).toBe(true);
    const second = await startHost();
    await expect(second.request(openScanCall, { source: first.source })).rejects.toHaveProperty(
      'diagnostic.code',
      'api.invalid-grant',
    );
  });

  it('gets an error that names the invalid field of a call', async () => {
    const getPath = createTemporaryHome();
    const { request, source } = await startHost();
    const plane = { normal: [1, 0, 0], point: [0, 0, 0] } as const;
    const scoring = request(scorePlaneCall, {
      scan: source,
      plane: { ...plane, point: [NaN, 0, 0] },
    });
    await expect(scoring).rejects.toThrow(/^plane\.point\.0:/);
    const saving = request(saveReviewCall, {
      fingerprint: '../../x',
      review: { plane, used: 'manual' },
    });
    await expect(saving).rejects.toThrow(/^fingerprint:/);
    expect(existsSync(getPath('x.json'))).toBe(false);
  });
});
