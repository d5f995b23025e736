import { chmodSync, copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { parseNodeAddress } from '@shared/archive/archive-node';
import { applyNodeFlags } from '../../src-main/cli/pacs/node-options';
import { readSavedNodes, removeNode, resolveNode, saveNode } from '../../src-main/io/store/nodes';
import { parseNodeFields, toNodeFields } from '../../src-renderer/archive/node-fields';
import { createTemporaryDirectory } from '../support/command';
import { expectErrorCode } from './objects';

const FIXTURE = path.resolve(import.meta.dirname, '../fixtures/store/nodes-v1.json');
let file: string;
beforeEach(() => {
  file = createTemporaryDirectory()('nodes.json');
  vi.stubEnv('MIDPLANE_HOME', path.dirname(file));
  return () => vi.unstubAllEnvs();
});

test('reads both kinds of address', () => {
  expect(parseNodeAddress('A@B C@[::1]:104')).toEqual({
    kind: 'dimse',
    aet: 'A@B C',
    host: '::1',
    port: 104,
  });
  expect(parseNodeAddress('HTTPS://Host/web/')).toEqual({ kind: 'web', url: 'https://host/web' });
});

test.each([
  ['host:104', 'archive.address-invalid'],
  ['A@host', 'archive.address-invalid'],
  ['A@host:70000', 'archive.port-invalid'],
  ['SEVENTEEN_LETTERS@host:104', 'archive.ae-title-invalid'],
  ['https://me:sesame@host/web', 'archive.address-has-credentials'],
  ['https://host/web?token=sesame', 'archive.address-has-credentials'],
  ['unknown', 'archive.node-not-saved'],
  [{ address: 'https://host', tokenVariable: 'AWS_SECRET' }, 'archive.token-variable-invalid'],
  [{ address: 'http://host', tls: {} }, 'archive.tls-requires-https'],
  [{ address: 'https://host', user: 'me:sesame' }, 'archive.user-invalid'],
  [
    { address: 'https://host', user: 'me', passwordVariable: 'HOME' },
    'archive.password-variable-invalid',
  ],
  [
    { address: 'https://host', passwordVariable: 'MIDPLANE_PASSWORD' },
    'archive.password-without-user',
  ],
  [{ address: 'https://host', user: 'me', tokenFile: 'token' }, 'archive.credentials-conflict'],
  [{ address: 'https://host', proxy: 'http://me:sesame@proxy' }, 'archive.proxy-invalid'],
  [{ address: 'A@host:104', proxy: 'http://proxy' }, 'archive.option-requires-dicomweb'],
])('refuses %j', (node, code) => expectErrorCode(() => resolveNode(node), code));

test('does not repeat the password of an address', () => {
  expect(() => resolveNode('https://me:sesame@host/web')).toThrow(/^(?!.*sesame).*no password/);
});

test.skipIf(process.platform === 'win32')('restricts a world-readable file of nodes', () => {
  copyFileSync(FIXTURE, file);
  chmodSync(file, 0o644);
  readSavedNodes();
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('opens version 1 whole, and flags override what is saved', () => {
  copyFileSync(FIXTURE, file);
  expect(readSavedNodes()).toEqual(JSON.parse(readFileSync(FIXTURE, 'utf8')).nodes);
  const node = resolveNode('main pacs');
  expect(applyNodeFlags(node, {})).toEqual(node);
  expect(applyNodeFlags(node, { aet: 'X', movePort: 5 })).toMatchObject({
    ownAet: 'X',
    move: { port: 5, host: '192.0.2.7' },
  });
});

test('opens version 2 whole, and keeps each setting through the flags and the form', () => {
  copyFileSync(FIXTURE.replace('v1', 'v2'), file);
  const { nodes } = JSON.parse(readFileSync(file, 'utf8'));
  expect(readSavedNodes()).toEqual(nodes);
  expect(readSavedNodes().map((node) => applyNodeFlags(node, {}))).toEqual(nodes);
  expect(readSavedNodes().map((node) => parseNodeFields(toNodeFields(node)))).toEqual(nodes);
});

test('a flag for one kind of credential replaces the saved kind', () => {
  const node = { address: 'https://host', user: 'me', passwordVariable: 'MIDPLANE_PASSWORD_A' };
  expect(applyNodeFlags(node, { tokenFile: 'token' })).toEqual({
    address: 'https://host',
    tokenFile: 'token',
  });
});

test('saves, changes and removes nodes, and stores no token', async () => {
  vi.stubEnv('MIDPLANE_TOKEN', 'sesame');
  await saveNode({ name: 'a', address: 'A@host:1' });
  await saveNode({ name: 'b', address: 'https://host', tls: { caFile: 'ca.pem' } });
  await saveNode({ name: 'A', address: 'A@host:2' });
  expect(readSavedNodes()).toMatchObject([
    { address: 'A@host:2' },
    { tls: { caFile: path.resolve('ca.pem') } },
  ]);
  expect(readFileSync(file, 'utf8')).not.toContain('sesame');
  expect(await removeNode('b')).toHaveLength(1);
  await expectErrorCode(removeNode('b'), 'archive.node-not-saved');
  await expectErrorCode(
    saveNode({ name: 'x@y', address: 'A@host:1' }),
    'archive.node-name-invalid',
  );
});

test('rejects a damaged file of nodes', () => {
  writeFileSync(file, '{"version": 3, "nodes": []}');
  expect(readSavedNodes).toThrow('later version');
  writeFileSync(file, readFileSync(FIXTURE, 'utf8').replace('"tls"', '"TLS"'));
  expect(readSavedNodes).toThrow('damaged');
});
