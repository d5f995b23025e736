import { readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { CancelledError } from '@shared/errors';
import { resolveAuthorization } from '../../src-main/io/network/web/credentials';
import { resolveProxy } from '../../src-main/io/network/web/service';
import { saveNode } from '../../src-main/io/store/nodes';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { writeDirectory } from '../dicom/series';
import { ARCHIVE_REQUIREMENTS, findFreePort, startOrthanc } from '../support/archives';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import {
  createCertificate,
  listenOnLoopback,
  sendJson,
  startTestReceiver,
  startWebServer,
  toJsonValue,
} from './mock-servers';
import {
  createDicomFiles,
  expectErrorCode,
  getRejection,
  runPacsCommand,
  withCode,
} from './objects';

beforeEach(() => {
  vi.stubEnv('MIDPLANE_HOME', createTemporaryDirectory()());
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) {
    vi.stubEnv(name, undefined).stubEnv(name.toUpperCase(), undefined);
  }
});
afterEach(() => void vi.unstubAllEnvs());

const startEmptyArchive = () => startWebServer((_, response) => response.end('[]'));

describe('connections', () => {
  function sendOneOfFiveStudies(url: URL, response: http.ServerResponse) {
    const offset = Number(url.searchParams.get('offset'));
    if (offset < 5) sendJson(response, [{ '0020000D': toJsonValue(`2.25.${offset}`) }]);
    else response.writeHead(204).end();
  }

  test('the pages of a search share one', async () => {
    const sockets = new Set();
    const { archive, requests } = await startWebServer((url, response, { socket }) => {
      sockets.add(socket);
      sendOneOfFiveStudies(url, response);
    });
    await archive.find();
    expect([requests.length, sockets.size]).toEqual([6, 1]);
  });

  test('a request is repeated if the server closes a reused connection', async () => {
    const sockets = new Set();
    const { archive } = await startWebServer((url, response, { socket }) => {
      if (sockets.has(socket)) return socket.destroy();
      sockets.add(socket);
      sendOneOfFiveStudies(url, response);
    });
    expect((await archive.find()).studies).toHaveLength(5);
  });

  test('a reused connection times out', async () => {
    const { address } = await startWebServer(
      (url, response) =>
        url.searchParams.get('offset') === '0' && sendOneOfFiveStudies(url, response),
    );
    await expectErrorCode(openArchive({ address, timeoutSeconds: 0.5 }).find(), 'network.timeout');
  });
});

describe('Retry-After', () => {
  const startBusyArchive = (
    status: number,
    headers: Record<string, string>,
    busyCount = Infinity,
  ) =>
    startWebServer((_, response, request) =>
      request
        .resume()
        .on('end', () =>
          busyCount-- > 0 ? response.writeHead(status, headers).end() : response.end('[]'),
        ),
    );

  test.each([
    [429, { 'retry-after': '1' }],
    [
      503,
      { 'retry-after': 'Fri, 01 Mar 2024 10:00:01 GMT', date: 'Fri, 01 Mar 2024 10:00:00 GMT' },
    ],
  ])('delays the next request after HTTP %i with %j', async (status, headers) => {
    const { archive } = await startBusyArchive(status, headers, 1);
    const startMs = performance.now();
    await archive.echo();
    expect(performance.now() - startMs).toBeGreaterThan(950);
  });

  test('repeats an upload', async () => {
    const { archive, requests } = await startBusyArchive(429, { 'retry-after': '0' }, 2);
    await archive.send([writeDirectory(createDicomFiles(1))]);
    expect(requests.filter(({ url }) => url.pathname === '/web/studies')).toHaveLength(3);
  });

  test('is followed five times at most', async () => {
    const { archive, requests } = await startBusyArchive(429, { 'retry-after': '0' });
    await expectErrorCode(archive.echo(), 'dicomweb.unavailable');
    expect(requests).toHaveLength(6);
  });

  test('beyond the timeout ends the call without another request', async () => {
    const { archive, requests } = await startBusyArchive(503, { 'retry-after': '600' });
    expect(
      await getRejection(archive.send([writeDirectory(createDicomFiles(1))], { skipHeld: true })),
    ).toMatchObject({
      diagnostic: withCode('dicomweb.unavailable', { retryAfterSeconds: 600 }),
      transient: true,
    });
    expect(requests).toHaveLength(1);
  });

  test('can be cancelled', async () => {
    const { archive } = await startBusyArchive(503, { 'retry-after': '50' });
    await expect(archive.find({}, { signal: AbortSignal.timeout(200) })).rejects.toThrow(
      CancelledError,
    );
  });
});

describe('a password', () => {
  beforeEach(() => void vi.stubEnv('MIDPLANE_PASSWORD', 'open sesame'));

  test('is encoded as in RFC 7617', async () => {
    const { address, requests } = await startEmptyArchive();
    await openArchive({ address, user: 'Aladdin' }).echo();
    expect(requests[0].token).toBe('Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==');
  });

  test('is not sent to a second origin', async () => {
    const other = await startEmptyArchive();
    await saveNode({ name: 'main', address: (await startEmptyArchive()).address, user: 'a' });
    await expectErrorCode(
      openArchive({ address: other.address, user: 'a' }).echo(),
      'dicomweb.token-origin-ambiguous',
    );
    await other.archive.echo();
    expect(other.requests.map(({ token }) => token)).toEqual([undefined]);
  });

  test('is refused for plain http to another computer', () => {
    const address = 'http://pacs.example.org';
    return expectErrorCode(
      () => resolveAuthorization({ address, user: 'a' }, new URL(address)),
      'dicomweb.token-requires-https',
    );
  });

  describeWith(ARCHIVE_REQUIREMENTS, 'with Orthanc', () => {
    test('is accepted, and appears in no output or saved node', async () => {
      const orthanc = await startOrthanc({
        AuthenticationEnabled: true,
        RegisteredUsers: { reader: 'open sesame' },
      });
      onTestFinished(orthanc.stop);
      const saved = await runPacsCommand(
        ['add', 'main', orthanc.web, '--user', 'reader'],
        process.env,
      );
      expect((await openArchive('main').send([writeDirectory(createDicomFiles(2))])).sent).toBe(2);
      const error = await getRejection(openArchive({ address: orthanc.web, user: 'other' }).echo());
      expect(error.diagnostic).toEqual(withCode('dicomweb.password-rejected'));
      const stored = readFileSync(`${process.env.MIDPLANE_HOME}/nodes.json`, 'utf8');
      expect(saved.stdout + stored + error.message + JSON.stringify(error)).not.toContain('sesame');
      vi.stubEnv('MIDPLANE_PASSWORD', undefined);
      await expectErrorCode(openArchive('main').echo(), 'dicomweb.password-required');
    });
  });
});

describe('a token file', () => {
  function writeTokenFile(content: string | Buffer) {
    const tokenFile = createTemporaryDirectory()('token');
    writeFileSync(tokenFile, content);
    return tokenFile;
  }

  test('can be UTF-16, as PowerShell writes it', async () => {
    const tokenFile = writeTokenFile(Buffer.from('\ufeffsesame\r\n', 'utf16le'));
    const { address, requests } = await startEmptyArchive();
    await openArchive({ address, tokenFile }).echo();
    expect(requests[0].token).toBe('Bearer sesame');
  });

  test('is read again after a 401', async () => {
    const tokenFile = writeTokenFile('expired\n');
    const { address, requests } = await startWebServer((_, response, { headers }) => {
      writeFileSync(tokenFile, 'renewed\n');
      response.writeHead(headers.authorization === 'Bearer renewed' ? 204 : 401).end();
    });
    await openArchive({ address, tokenFile }).echo();
    expect(requests.map(({ token }) => token)).toEqual(['Bearer expired', 'Bearer renewed']);
  });

  test('is not sent to a second origin', async () => {
    const tokenFile = writeTokenFile('sesame');
    await saveNode({ name: 'main', address: (await startEmptyArchive()).address, tokenFile });
    const { address, requests } = await startEmptyArchive();
    await expectErrorCode(
      openArchive({ address, tokenFile }).echo(),
      'dicomweb.token-origin-ambiguous',
    );
    expect(requests).toEqual([]);
  });

  test.each(['', '{"access_token": "sesame"}', 'two\nlines'])(
    'with the content %j is not sent',
    async (content) => {
      const { address, requests } = await startEmptyArchive();
      await expectErrorCode(
        openArchive({ address, tokenFile: writeTokenFile(content) }).echo(),
        'dicomweb.token-file-invalid',
      );
      expect(requests).toEqual([]);
    },
  );
});

/** Answers plain requests itself, and tunnels to `targetPort` unless it has another status to give. */
async function startProxy(targetPort = 0, connectStatus: number | 'none' = 200) {
  const requests: http.IncomingMessage[] = [];
  const server = http.createServer((request, response) => {
    requests.push(request);
    response.end('[]');
  });
  server.on('connect', (request, socket) => {
    requests.push(request);
    socket.on('error', () => socket.destroy());
    onTestFinished(() => void socket.destroy());
    if (connectStatus === 'none') return;
    socket.write(`HTTP/1.1 ${connectStatus} Status\r\n\r\n`);
    if (connectStatus !== 200) return void socket.end();
    const target = net.connect(targetPort, '127.0.0.1').on('error', () => socket.destroy());
    socket.pipe(target).pipe(socket);
  });
  return { proxy: `http://127.0.0.1:${await listenOnLoopback(server)}`, requests };
}

describe('a proxy', () => {
  test('is read from the environment, except for a host in NO_PROXY', async () => {
    const { proxy, requests: proxied } = await startProxy();
    const { archive, address, requests: direct } = await startEmptyArchive();
    vi.stubEnv('HTTP_PROXY', proxy);
    await archive.echo();
    expect(proxied[0].url).toContain(`${address}/studies`);
    vi.stubEnv('NO_PROXY', '127.0.0.1');
    await archive.echo();
    expect([proxied.length, direct.length]).toEqual([1, 1]);
  });

  test('never receives the credentials of a plain request', async () => {
    const { proxy, requests } = await startProxy();
    const { address } = await startEmptyArchive();
    vi.stubEnv('MIDPLANE_TOKEN', 'sesame');
    await openArchive({ address, proxy, tokenVariable: 'MIDPLANE_TOKEN' }).echo();
    expect(requests).toEqual([]);
  });

  test('that is down is named', async () => {
    const { address } = await startEmptyArchive();
    const proxy = `http://127.0.0.1:${await findFreePort()}`;
    await expectErrorCode(openArchive({ address, proxy }).echo(), 'network.proxy-failed');
  });

  // This opens no connection.
  test.each([
    [
      'http://a:b@proxy.example.org:3128',
      'https://pacs.example.org',
      'http://a:b@proxy.example.org:3128/',
    ],
    ['https://a:b@proxy.example.org', 'https://pacs.example.org', 'https://a:b@proxy.example.org/'],
    ['http://a:b@127.0.0.1:3128', 'https://pacs.example.org', 'http://a:b@127.0.0.1:3128/'],
    ['http://proxy.example.org:3128', 'https://localhost', undefined],
  ])('%s is used for %s as %s', (proxy, address, expected) => {
    vi.stubEnv('HTTPS_PROXY', proxy);
    expect(resolveProxy({ address }, new URL(address))?.href).toBe(expected);
  });
});

describeWith(['openssl'], 'TLS', () => {
  async function startSecureArchive() {
    const files = createCertificate('archive');
    const tokens: unknown[] = [];
    const options = { cert: readFileSync(files.certFile), key: readFileSync(files.keyFile) };
    const server = https.createServer(options, (request, response) => {
      tokens.push(request.headers.authorization);
      sendJson(response, [{ '0020000D': toJsonValue('2.25.1') }]);
    });
    const port = await listenOnLoopback(server);
    return {
      port,
      files,
      tokens,
      node: { address: `https://127.0.0.1:${port}`, tls: { caFile: files.certFile } },
    };
  }

  test('passes through one tunnel, which hides the token and still checks the certificate', async () => {
    const { port, node, tokens } = await startSecureArchive();
    const { proxy, requests } = await startProxy(port);
    vi.stubEnv('MIDPLANE_TOKEN', 'sesame').stubEnv('HTTPS_PROXY', proxy);
    await openArchive({ ...node, tokenVariable: 'MIDPLANE_TOKEN' }).find();
    expect(tokens).toEqual(['Bearer sesame', 'Bearer sesame']);
    expect(requests.map(({ method, headers }) => [method, headers.authorization])).toEqual([
      ['CONNECT', undefined],
    ]);
    await expectErrorCode(openArchive(node.address).echo(), 'network.certificate-untrusted');
  });

  test.each([
    [407, /^network.proxy-failed$/],
    ['none', /^network.(timeout|proxy-failed)$/],
  ] as const)('ends if the proxy answers CONNECT with %s', async (status, expectedCode) => {
    const { port, node } = await startSecureArchive();
    const { proxy } = await startProxy(port, status);
    const error = await getRejection(openArchive({ ...node, proxy, timeoutSeconds: 0.5 }).echo());
    expect(error.diagnostic.code).toMatch(expectedCode);
  });

  test.runIf(process.platform === 'linux')(
    "trusts the system's authorities, over DICOMweb and DIMSE",
    async () => {
      const { node, files } = await startSecureArchive();
      const { archive } = await startTestReceiver({ tls: files });
      // OpenSSL's variable replaces the system's store.
      const environment = { SSL_CERT_FILE: files.certFile };
      expect((await runPacsCommand(['echo', '--to', node.address], environment)).stderr).toBe('');
      expect(
        (await runPacsCommand(['echo', '--tls', '--to', archive.node.address], environment)).stderr,
      ).toBe('');
    },
  );
});
