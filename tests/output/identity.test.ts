import * as fs from 'node:fs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { isSameFile, isPathWithin } from '../../src-main/io/output/file-identity';
import { checkDistinctOutputs } from '../../src-main/io/output/output-checks';
import { writeFileAtomic, writeDirectoryAtomic } from '../../src-main/io/output/atomic-write';
import { runBatch } from '../../src-main/workflows/batch/run-batch';
import { planShard } from '../../src-main/workflows/batch/scheduler/plan-shard';
import { resolveBatch } from '../../src-main/workflows/batch/manifest/resolve-batch';
import { selectSources } from '../../src-main/workflows/discovery/cohort/select-sources';
import { createTemporaryDirectory } from '../support/command';
import { matchDiagnostic, matchError } from '../formats/matchers';

/** The behaviours that the mocked file system overrides. */
const disk = vi.hoisted(() => ({}) as { mounts?: boolean; spell?; report? });

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  const { resolve } = await import('node:path');
  const realpathSync = (file) =>
    disk.mounts || disk.spell ? resolve(file) : real.realpathSync.native(file);
  function statSync(file, options) {
    const stats = real.statSync(disk.spell?.(file) ?? file, options);
    return stats && Object.assign(stats, options?.bigint && disk.report?.(file));
  }
  return { ...real, statSync, realpathSync: Object.assign(realpathSync, { native: realpathSync }) };
});
afterEach(() => Object.keys(disk).forEach((key) => delete disk[key]));

/** A symbolic link that `realpath` does not resolve acts as a bind mount, and needs no privileges. */
function simulateBindMount(directory: string, resolvePath: string) {
  disk.mounts = true;
  fs.symlinkSync(directory, resolvePath, 'junction');
}

function writeInputScans() {
  const resolvePath = createTemporaryDirectory();
  fs.mkdirSync(resolvePath('in/sub'), { recursive: true });
  for (const name of ['in/t1.nii', 'in/sub/t1.nii'])
    fs.writeFileSync(resolvePath(name), 'original');
  return resolvePath;
}

const force = true;

describe('a directory with two paths', () => {
  it.each([
    ['in', matchError('batch.output-is-input')],
    ['in/sub', /contains input scans/],
  ])("is refused as a batch's output (%s)", async (directory, reason) => {
    const resolvePath = writeInputScans();
    simulateBindMount(resolvePath(directory), resolvePath('out'));
    const before = fs.readdirSync(resolvePath('in'), { recursive: true });
    await expect(runBatch(resolvePath('in'), resolvePath('out'), { force })).rejects.toThrow(
      reason,
    );
    expect(fs.readdirSync(resolvePath('in'), { recursive: true })).toEqual(before);
  });

  it('is refused under its own name too, when it holds scans of the input', async () => {
    const resolvePath = writeInputScans();
    const run = runBatch(resolvePath('in'), resolvePath('in/sub'), { force });
    await expect(run).rejects.toThrow(/contains input scans, such as sub\/t1.nii/);
  });

  it('fails each scan whose output would be inside the input directory', async () => {
    const resolvePath = writeInputScans();
    fs.mkdirSync(resolvePath('out'));
    simulateBindMount(resolvePath('in/sub'), resolvePath('out/sub'));
    const batch = resolveBatch(resolvePath('in'), resolvePath('out'), {});
    const { sources } = selectSources(batch, {});
    const { scans: planned } = await planShard(batch, sources, {
      coreCount: 1,
      memoryBytes: 2 ** 30,
      progress: () => {},
    });
    expect(planned.map(({ input, error }) => [input, error])).toEqual([
      ['sub/t1.nii', matchDiagnostic('batch.output-inside-input')],
      ['t1.nii', undefined],
    ]);
  });

  it('never lets an output replace an input', async () => {
    const resolvePath = writeInputScans();
    simulateBindMount(resolvePath('in'), resolvePath('out'));
    fs.writeFileSync(resolvePath('in/sub/IM1'), 'slice');
    const writes = [
      () =>
        writeFileAtomic(resolvePath('out/t1.nii'), '', {
          force,
          inputs: [resolvePath('in/t1.nii')],
        }),
      () => writeFileAtomic(resolvePath('out/sub/IM1'), '', { force, inputs: [resolvePath('in')] }),
      () =>
        writeDirectoryAtomic(
          resolvePath('out/sub'),
          { force, inputs: [resolvePath('in/sub/IM1')] },
          () => {},
        ),
    ];
    for (const write of writes)
      await expect(write()).rejects.toThrow(matchError('output.replaces-input'));
  });

  it('is detected for outputs that do not exist yet', () => {
    const resolvePath = writeInputScans();
    simulateBindMount(resolvePath('in'), resolvePath('out'));
    expect(() =>
      checkDistinctOutputs([resolvePath('in/new/a.nii'), resolvePath('out/new/a.nii')]),
    ).toThrow(matchError('output.duplicate-name'));
    expect(() =>
      checkDistinctOutputs([resolvePath('in/new/a.nii'), resolvePath('out/new/b.nii')]),
    ).not.toThrow();
    expect(isPathWithin(resolvePath('in'), resolvePath('out/new/a.nii'))).toBe(true);
    expect(isPathWithin(resolvePath('in/sub'), resolvePath('out/new/a.nii'))).toBe(false);
  });
});

describe('a file', () => {
  it('is identified through a missing directory and ..', async () => {
    const resolvePath = writeInputScans();
    const write = writeFileAtomic(`${resolvePath('in')}/new/../t1.nii`, '', {
      force,
      inputs: [resolvePath('in/t1.nii')],
    });
    await expect(write).rejects.toThrow(matchError('output.replaces-input'));
  });

  it('is identified in any case on a case-insensitive file system', () => {
    const resolvePath = writeInputScans();
    const pairs = [
      [resolvePath('in'), resolvePath('IN')],
      [resolvePath('in/new.nii'), resolvePath('IN/New.nii')],
      [resolvePath('in/new/a.nii'), resolvePath('in/NEW/A.nii')],
    ];
    const natively = fs.existsSync(resolvePath('IN'));
    expect(pairs.map(([a, b]) => isSameFile(a, b))).toEqual(Array(3).fill(natively));
    disk.spell = (file) =>
      file.slice(0, resolvePath().length) + file.slice(resolvePath().length).toLowerCase();
    expect(pairs.map(([a, b]) => isSameFile(a, b))).toEqual([true, true, true]);
  });

  it.each([0n, 2n ** 64n - 1n])('is identified by its path where every inode is %s', (ino) => {
    const resolvePath = writeInputScans();
    fs.symlinkSync(resolvePath('in'), resolvePath('link'), 'junction');
    disk.report = () => ({ ino });
    expect(isSameFile(resolvePath('in/t1.nii'), resolvePath('in/sub/t1.nii'))).toBe(false);
    expect(isSameFile(resolvePath('in/t1.nii'), resolvePath('link/t1.nii'))).toBe(true);
  });

  it('differs from one whose 64-bit inode rounds to the same double', () => {
    const resolvePath = writeInputScans();
    disk.report = (file) => ({ ino: 2n ** 60n + BigInt(file.includes('sub')) });
    expect(isSameFile(resolvePath('in/t1.nii'), resolvePath('in/sub/t1.nii'))).toBe(false);
  });

  it('is identified on a share that is mounted twice', () => {
    const resolvePath = writeInputScans();
    simulateBindMount(resolvePath('in'), resolvePath('out'));
    disk.report = (file) => ({ dev: BigInt(file.startsWith(resolvePath('out'))) });
    expect(isSameFile(resolvePath('in/t1.nii'), resolvePath('out/t1.nii'))).toBe(true);
    expect(isSameFile(resolvePath('in/t1.nii'), resolvePath('out/sub/t1.nii'))).toBe(false);
  });
});
