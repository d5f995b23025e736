import { expect, it } from 'vitest';
import { CancelledError } from '@shared/errors';
import { ResultCache } from '../../src-main/api/result-cache';

it('evicts the least recently used owner', async () => {
  const cache = new ResultCache(2);
  const computed: string[] = [];
  for (const owner of 'abacab') await cache.memoise(owner, 'key', () => computed.push(owner));
  expect(computed.join('')).toBe('abcb');
});

it('recomputes a result whose first job was cancelled', async () => {
  const cache = new ResultCache(1);
  const cancelled = cache.memoise('scan', 'key', () => Promise.reject(new CancelledError()));
  const waiting = cache.memoise('scan', 'key', () => 'made');
  await expect(cancelled).rejects.toThrow(CancelledError);
  expect(await waiting).toBe('made');
});
