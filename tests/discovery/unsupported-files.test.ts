import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { selectSources } from '../../src-main/workflows/discovery/cohort/select-sources';
import { createCohort, writeTestFile } from '../batch/cohort';
import { createRampVolume } from '../formats/volumes';
import { createTemporaryDirectory } from '../support/command';

const createTarArchive = (name: string) =>
  gzipSync(`${name.padEnd(257, '\0')}ustar`.padEnd(2048, '\0'));

describe('a batch', () => {
  it.skipIf(process.platform !== 'linux')(
    'has a row for every scan that it cannot read',
    async () => {
      const { resolvePath, runCommand, readRows, addReviewedScan } = createCohort();
      await addReviewedScan('two\nlines.nii');
      await writeScan(resolvePath('scan.nii'), createRampVolume());
      await writeScan(resolvePath('series'), createRampVolume(), { format: 'dicom' });
      const nifti = readFileSync(resolvePath('scan.nii'));
      const slice = readFileSync(resolvePath('series/0001.dcm'));
      const unsupportedFiles = {
        't1.nii (1).gz': [gzipSync(nifti), /Rename it to end in \.nii\.gz/],
        'space.nii ': [nifti, /ends in a space/],
        'break.nii\n': [nifti, /line break/],
        'aseg.mgz (2)': [gzipSync('MGH'), /Rename it to end in \.mgz/],
        bare: [nifti, /Rename it to end in \.nii\.$/],
        gzipped: [gzipSync(nifti), /Rename it to end in \.nii\.gz/],
        'a.mnc': ['CDF\x01', /MINC/],
        'a.PAR': ['#', /PAR\/REC/],
        'a+orig.HEAD': ['type', /AFNI/],
        'pet.v': ['MATRIX72v', /ECAT/],
        'a.mif.gz': [gzipSync('mrtrix image'), /MRtrix/],
        'a.nii.bz2': ['BZh9', /Decompress/],
        'scans.tar.gz': [createTarArchive('t1.nii'), /archive/],
        'scans.7z': ['7z', /archive/],
        'scans.zip': [zipSync({ 'a/t1.nii': nifti }), /contains t1.nii, and only DICOM/],
      } as const;
      for (const [name, [content]] of Object.entries(unsupportedFiles)) {
        writeTestFile(resolvePath('in', name), content);
      }
      const ignoredNames = [
        'README',
        'a.REC',
        'a+orig.BRIK',
        'physio.tsv.gz',
        'a.docx',
        't1.nii.md5',
        '._t1.nii',
        'top.v',
      ];
      for (const name of ignoredNames) writeTestFile(resolvePath('in', name), 'other');
      writeTestFile(resolvePath('in/motion.par'), '0.001 -2e-05 0\n');
      writeTestFile(resolvePath('in/mesh.vtk'), '# vtk DataFile Version 3.0\nDATASET POLYDATA');
      writeTestFile(resolvePath('in/code.tar.gz'), createTarArchive('run.py'));
      symlinkSync('unmounted', resolvePath('in/subject'));

      const getLatin1Path = (name: string) => Buffer.from(resolvePath('in', name), 'latin1');
      mkdirSync(getLatin1Path('Jörg'));
      for (const name of ['Müller.nii', 'Möller.nii', 'Grüße.txt'])
        writeFileSync(getLatin1Path(name), nifti);
      for (const name of ['série1', 'série2']) writeFileSync(getLatin1Path(name), slice);

      await expect(readScan(getLatin1Path('Müller.nii').toString())).rejects.toThrow(/UTF-8/);
      expect(runCommand()).toMatchObject({ status: 1 });
      const expectedErrors = [
        ...Object.entries(unsupportedFiles).map(([name, [, pattern]]) => [name, pattern]),
        ['two\nlines.nii', /^$/],
        ['subject', /target does not exist/],
        ['J%F6rg', /not in UTF-8/],
        ['M%FCller.nii', /not in UTF-8/],
        ['M%F6ller.nii', /not in UTF-8/],
        ['s%E9rie1', /2 DICOM files .* not in UTF-8/],
      ];
      expect(Object.fromEntries(readRows().map(({ input, error }) => [input, error]))).toEqual(
        Object.fromEntries(
          expectedErrors.map(([name, pattern]) => [name, expect.stringMatching(pattern)]),
        ),
      );
    },
  );

  it("removes an unrelated sidecar beside an output, but never an input's sidecar", async () => {
    const { resolvePath, runCommand, readRows, addReviewedScan } = createCohort();
    await addReviewedScan('t1.nii');
    writeTestFile(resolvePath('out/t1.bval'), '1000');
    runCommand();
    expect(readRows()[0].warnings).toMatch(/t1.bval.* sidecar/);
    await addReviewedScan('t2.nrrd');
    writeTestFile(resolvePath('out/t2.json'), { SliceTiming: [0] });
    symlinkSync(resolvePath('out/t2.json'), resolvePath('in/t2.json'));
    runCommand('--force');
    expect(readRows().map(({ error }) => error)).toEqual(['', expect.stringMatching(/an input/)]);
    expect(existsSync(resolvePath('out/t1.bval'))).toBe(false);
  });
});

describe('a path pattern', () => {
  function selectTestSources(selection) {
    const resolvePath = createTemporaryDirectory();
    for (const name of ['a/pilot/x.nii', 'b (1)/x.nii', 'pilot/x.nii']) {
      writeTestFile(resolvePath('in', name), '');
    }
    const batch = {
      root: resolvePath('in'),
      output: resolvePath('out'),
      bids: false,
      settings: {},
    };
    const { sources, warnings } = selectSources(batch, selection);
    return { count: sources.length, warnings };
  }

  it.each(['pilot', './pilot/', '.\\pilot\\', 'pilot\\*.nii', '**\\pilot'])(
    'can be written as %s',
    (pattern) =>
      expect(selectTestSources({ exclude: [pattern] })).toEqual({ count: 1, warnings: [] }),
  );

  it('gets a warning if it matches nothing', () => {
    const code = 'discovery.pattern-matches-nothing';
    expect(selectTestSources({ include: ['b (1)', 'c'], exclude: ['pilots'] })).toMatchObject({
      count: 1,
      warnings: [
        { code, parameters: { option: 'include', pattern: 'c' } },
        { code, parameters: { option: 'exclude', pattern: 'pilots' } },
      ],
    });
  });
});
