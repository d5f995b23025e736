import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { resolveAuthorization } from '../../src-main/io/network/web/credentials';
import { saveNode } from '../../src-main/io/store/nodes';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { createTemporaryDirectory } from '../support/command';
import { startWebServer } from './mock-servers';
import { expectErrorCode, getRejection, withCode } from './objects';

beforeEach(() => {
  vi.stubEnv('MIDPLANE_HOME', createTemporaryDirectory()());
  vi.stubEnv('MIDPLANE_TOKEN', 'sesame\n');
});
afterEach(() => void vi.unstubAllEnvs());

const tokenVariable = 'MIDPLANE_TOKEN';
const startEmptyArchive = () => startWebServer((_, response) => response.end('[]'));

/** The Authorization header that a request would carry. This opens no connection. */
const getToken = (address: string, node = {}) =>
  resolveAuthorization({ address, ...node }, new URL(address));

test('does not send a token that is bound to no origin, and says how to bind it', async () => {
  const { archive, address, requests } = await startWebServer((_, response) =>
    response.writeHead(401).end(),
  );
  const { message } = await getRejection(archive.echo());
  expect(requests.map(({ token }) => token)).toEqual([undefined]);
  expect(message).toContain(`MIDPLANE_TOKEN_ORIGIN=${new URL(address).origin}`);
});

test('sends a token only to the origin in its _ORIGIN variable', async () => {
  const bound = await startEmptyArchive();
  const other = await startEmptyArchive();
  vi.stubEnv('MIDPLANE_TOKEN_ORIGIN', bound.address);
  await bound.archive.echo();
  await openArchive({ address: other.address, tokenVariable }).echo();
  expect(bound.requests[0].token).toBe('Bearer sesame');
  expect(other.requests[0].token).toBeUndefined();
});

test('binds a token to the saved node that names its variable', async () => {
  const bound = await startEmptyArchive();
  const other = await startEmptyArchive();
  await saveNode({ name: 'main', address: bound.address, tokenVariable });
  await openArchive('main').echo();
  await other.archive.echo();
  expect(bound.requests[0].token).toBe('Bearer sesame');
  expect(other.requests[0].token).toBeUndefined();
  const secondNode = openArchive({ address: other.address, tokenVariable });
  await expectErrorCode(secondNode.echo(), 'dicomweb.token-origin-ambiguous');
  expect(other.requests).toHaveLength(1);
});

test('follows a redirect within the origin, and no other', async () => {
  const other = await startEmptyArchive();
  const { address, requests } = await startWebServer((url, response) => {
    const location = url.pathname === '/moved' ? `${other.address}?t=sesame` : '/moved';
    response.writeHead(307, { location }).end();
  });
  const error = await getRejection(openArchive({ address, tokenVariable }).echo());
  expect(error.diagnostic).toEqual(withCode('dicomweb.cross-origin-redirect'));
  expect(error.message).not.toContain('sesame');
  expect(requests.map(({ token }) => token)).toEqual(['Bearer sesame', 'Bearer sesame']);
  expect(other.requests).toEqual([]);
});

test.each(['http://pacs.example.org', 'http://192.0.2.1', 'http://127.0.0.1.example.org'])(
  'refuses to send a token over http to %s',
  (address) =>
    expectErrorCode(() => getToken(address, { tokenVariable }), 'dicomweb.token-requires-https'),
);

test.each(['https://pacs.example.org', 'http://localhost:8042', 'http://[::1]:8042'])(
  'allows a bound token for %s',
  (address) => expect(getToken(address, { tokenVariable })).toBe('Bearer sesame'),
);

test.each([
  'http://pacs.example.org',
  'https://pacs.example.org:8443',
  'https://a.pacs.example.org',
])('treats %s as another origin', (address) => {
  vi.stubEnv('MIDPLANE_TOKEN_ORIGIN', 'https://pacs.example.org');
  expect(getToken(address)).toBeUndefined();
});
