// Times every command and library function, on a small and a large real head.
import { rmSync } from 'node:fs';
import { ARCHIVE_REQUIREMENTS, startOrthanc } from '../tests/support/archives';
import { formatMarkdownTable } from '../validation/manual';
import { getRealScanPath, isAvailable } from '../validation/prerequisites';
import type { Bench } from './harness';
import { writeJobFiles, type JobFiles } from './interfaces/files';
import { ARCHIVE_JOBS, SCAN_JOBS, type Job } from './interfaces/jobs';

const MOTION = ['--motion-mm', '2', '--motion-deg', '2'];
const INPUTS = [
  {
    size: 'small',
    scan: 'heads/ixi/IXI259.nii.gz',
    protocol: ['--views', '48', '--detector', '64'],
  },
  { size: 'large', scan: 'lesions/ct-87385103.nii.gz', protocol: [] },
];

/** The cells of the command and of the library. Each job starts without outputs. */
function timeJob(bench: Bench, { getArguments, runLibrary }: Job, files: JobFiles): string[] {
  const program = `(${runLibrary})(require('./dist/library.cjs'), ${JSON.stringify(files)})`;
  const nodeArguments = [
    getArguments && ['dist/midplane.cjs', ...getArguments(files)],
    runLibrary && ['--eval', program],
  ];
  return nodeArguments.map((args) => {
    if (!args) return '';
    rmSync(files.outputDirectory, { recursive: true, force: true });
    return `${bench.timeProgram([process.execPath, ...args], 1).seconds.toFixed(2)} s`;
  });
}

export default async function (bench: Bench): Promise<string> {
  if (!isAvailable(['real scans', ...ARCHIVE_REQUIREMENTS], 'the interfaces')) return '';
  const jobs = [...SCAN_JOBS, ...ARCHIVE_JOBS];
  const rows = jobs.map(({ name }) => [name]);
  const archive = await startOrthanc({ OverwriteInstances: true });
  try {
    for (const { size, scan, protocol } of INPUTS) {
      const files = await writeJobFiles(bench, size, {
        scan: getRealScanPath(scan),
        protocol: [...protocol, ...MOTION],
        node: archive.dimse,
      });
      for (const [index, job] of jobs.entries()) rows[index].push(...timeJob(bench, job, files));
    }
  } finally {
    await archive.stop();
  }
  const columns = INPUTS.flatMap(({ size }) => [`Command, ${size}`, `Library, ${size}`]);
  return formatMarkdownTable(['Job', ...columns], rows);
}
