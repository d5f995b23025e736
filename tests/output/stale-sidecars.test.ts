import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createRampVolume } from '../formats/volumes';
import { createTemporaryDirectory } from '../support/command';
import { matchDiagnostic } from '../formats/matchers';

const force = true;

async function writeDiffusionScan(name: string) {
  const resolvePath = createTemporaryDirectory();
  await writeScan(resolvePath(name), createRampVolume());
  writeFileSync(resolvePath('x.bvec'), '1\n0\n0\n');
  writeFileSync(resolvePath('x.bval'), '1000\n');
  writeFileSync(resolvePath('x.json'), '{"EchoTime": 0.09}');
  return { resolvePath, files: () => readdirSync(resolvePath()).sort() };
}

describe("an earlier output's sidecars", () => {
  it.each(['x.nii.gz', 'x.nrrd'])(
    'are removed when %s is replaced by a scan without any',
    async (name) => {
      const { resolvePath, files } = await writeDiffusionScan(name);
      await writeScan(resolvePath(name), createRampVolume(), { force });
      expect(files()).toEqual([name]);
    },
  );

  it("are kept when they are an input's, by its name or through a link", async () => {
    const { resolvePath, files } = await writeDiffusionScan('x.nii.gz');
    const source = await readScan(resolvePath('x.nii.gz'));
    const written = await writeScan(resolvePath('x.nii'), createRampVolume(), {
      force,
      source,
      sidecars: true,
    });
    expect(written.warnings).toEqual([]);
    expect(files()).toEqual(['x.bval', 'x.bvec', 'x.json', 'x.nii', 'x.nii.gz']);

    const other = await writeDiffusionScan('x.nii');
    symlinkSync(other.resolvePath('x.bval'), resolvePath('linked.bval'));
    await writeScan(other.resolvePath('x.nii'), createRampVolume(), {
      force,
      inputs: [resolvePath('linked.bval')],
    });
    expect(other.files()).toEqual(['x.bval', 'x.nii']);
  });

  it('are kept, with a warning, when another scan may own them', async () => {
    const { resolvePath, files } = await writeDiffusionScan('x.nii.gz');
    const { warnings } = await writeScan(resolvePath('x.nii'), createRampVolume(), { force });
    expect(warnings).toEqual(
      Array(3).fill(matchDiagnostic('output.stale-sidecar', { otherScanName: 'x.nii.gz' })),
    );
    expect(files()).toHaveLength(5);
  });

  it.each([false, true])(
    'are kept, with a warning, if no scan is replaced (force: %s)',
    async (force) => {
      const { resolvePath, files } = await writeDiffusionScan('y.nii');
      const { warnings } = await writeScan(resolvePath('x.nii'), createRampVolume(), { force });
      expect(warnings[0]).toEqual(
        matchDiagnostic('output.stale-sidecar', { file: resolvePath('x.bvec') }),
      );
      expect(files()).toHaveLength(5);
    },
  );

  it.each(['', '{"plane": {}, "quality": {}}', '{"Note": "mine"}'])(
    'do not include a report or a note: %s',
    async (text) => {
      const { resolvePath, files } = await writeDiffusionScan('x.nii');
      writeFileSync(resolvePath('x.json'), text);
      await writeScan(resolvePath('x.nii'), createRampVolume(), { force });
      expect(files()).toEqual(['x.json', 'x.nii']);
    },
  );
});
