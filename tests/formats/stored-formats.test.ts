import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { withMigrations } from '../../src-main/io/migrations/migrate';
import { readReportFile } from '../../src-main/io/results/report-file';
import { readStoredTransform } from '../../src-main/io/results/stored-transform';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { applyStoredTransform } from '../../src-main/workflows/export/apply';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { matchDiagnostic } from './matchers';

const getFixture = (name: string) => path.join(import.meta.dirname, '../fixtures', name);
const REPORTS = ['report/report-v1-mirrored-input.json', 'report/study-report-v1.json'];

it('applies each migration step from the stored version to the current one', () => {
  const schema = withMigrations(z.object({ version: z.literal(3), steps: z.string() }), {
    1: ({ steps }) => ({ steps: `${steps}a` }),
    2: ({ steps }) => ({ steps: `${steps}b` }),
  });
  const results = [1, 2, 3, 4].map(
    (version) => schema.safeParse({ version, steps: '' }).data?.steps,
  );
  expect(results).toEqual(['ab', 'b', '', undefined]);
});

it('reads the mirror mark of a released scan', async () => {
  expect((await readScan(getFixture('mirrored-scan.nii'))).mirrored).toBe(true);
});

it('reads the scans, outputs and transforms of a version 1 study report', () => {
  const file = getFixture('report/study-report-v1.json');
  const { scans } = JSON.parse(readFileSync(file, 'utf8'));
  expect(readReportFile(file).scans).toEqual(
    scans.map(({ input, output, transform, grids }) => ({ input, output, transform, grids })),
  );
});

describe.each(REPORTS)('%s, which records a mirrored input as a sentence,', (name) => {
  it('is migrated to a diagnostic code', () => {
    expect(readReportFile(getFixture(name)).warnings[0]).toEqual(
      matchDiagnostic('formats.mirrored-input'),
    );
  });

  it('marks a mask as mirrored when it is mapped back onto that input', async () => {
    const resolvePath = createTemporaryDirectory();
    const grid = readStoredTransform(getFixture(name)).grids.output;
    const data = new Uint8Array(grid.shape.reduce((a, b) => a * b)).fill(1);
    await writeScan(resolvePath('mask.nii'), { ...grid, data });
    await applyStoredTransform(resolvePath('mask.nii'), getFixture(name), resolvePath('back.nii'), {
      inverse: true,
    });
    expect((await readScan(resolvePath('back.nii'))).mirrored).toBe(true);
  });
});

it('replaces the projections that a version 1 record lists', () => {
  const resolvePath = createTemporaryDirectory();
  mkdirSync(resolvePath('views'));
  const { files } = JSON.parse(readFileSync(getFixture('projections-v1.json'), 'utf8'));
  for (const name of files) writeFileSync(resolvePath('views', name), 'old');
  cpSync(getFixture('projections-v1.json'), resolvePath('views', 'midplane.json'));
  const options = ['--phantom', '--views', '4', '--detector', '16,16', '--force'];
  expect(runMidplane('cone-beam', 'simulate', '-o', resolvePath('views'), ...options).stderr).toBe(
    '',
  );
  expect(existsSync(resolvePath('views', files.at(-1)))).toBe(false);
});
