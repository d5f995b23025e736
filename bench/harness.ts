// The benchmark context. Each `NAME.bench.ts` exports a default `(bench: Bench) => Promise<void>`.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { createAffine } from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { median } from '../src-main/core/statistics';
import { resample } from '../src-main/core/resample/resample';
import { readScan } from '../src-main/io/scans/read-scan';
import { writeScan } from '../src-main/io/scans/write-scan';

/** The medians over several runs of one process. */
export interface Timing {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMb: number;
  readonly stdout: string;
}

/** One line of the printed table. */
export interface BenchmarkResult {
  readonly job: string;
  readonly measured: string;
  readonly peer?: string;
  readonly limit?: string;
  readonly isWithinLimit?: boolean;
}

export interface Bench {
  /** A path in a temporary directory that is removed at exit. */
  getPath(...parts: string[]): string;
  /** Times a program over `runs` runs (default 3). Each run must exit with status 0. */
  timeProgram(command: readonly string[], runs?: number): Timing;
  /** Times the built command. Repeated runs need `--force`. */
  timeMidplane(args: readonly string[], runs?: number): Timing;
  /** The sample as an uncompressed int16 cube, 256 mm and `size` voxels wide. */
  writeHead(size?: number): Promise<string>;
  report(result: BenchmarkResult): void;
}

export const formatTiming = ({ seconds, peakMb }: Timing): string =>
  `${seconds.toFixed(2)} s, ${peakMb.toFixed(0)} MB`;

/** Compares a job with a peer. The job may take at most `maxRatio` times the peer's time. */
export function compareWithPeer(
  timing: Timing,
  name: string,
  peer: Timing | undefined,
  maxRatio: number,
): Omit<BenchmarkResult, 'job'> {
  if (!peer) return { measured: formatTiming(timing) };
  const ratio = timing.seconds / peer.seconds;
  return {
    measured: `${formatTiming(timing)}: ${ratio.toFixed(2)}×`,
    peer: `${name} ${formatTiming(peer)}`,
    limit: `${maxRatio}×`,
    isWithinLimit: ratio <= maxRatio,
  };
}

function timeOnce([program, ...args]: readonly string[], usageFile: string): Timing {
  const started = performance.now();
  const run = spawnSync('time', ['-f', '%U %S %M', '-o', usageFile, program, ...args], {
    // With this set, as behind some proxies, Node reads every certificate before it runs anything.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - started) / 1000;
  if (run.error) throw new Error('The benchmarks need GNU time (Debian: time).');
  if (run.status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${run.stderr}`);
  const [user, system, peakKb] = readFileSync(usageFile, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, peakMb: peakKb / 1024, stdout: run.stdout };
}

async function writeResampledSample(file: string, size: number): Promise<void> {
  const { volume } = await readScan('assets/sample.nii.gz');
  const step = 256 / size;
  const origin = vec3((axis) => getGridCentre(volume)[axis] - (step * (size - 1)) / 2);
  const affine = createAffine<'voxel', 'world'>([step, 0, 0], [0, step, 0], [0, 0, step], origin);
  const wide = { ...volume, data: Int16Array.from(volume.data, (value) => 8 * value) };
  await writeScan(file, resample(wide, { shape: [size, size, size], affine }));
}

export function createBench(directory: string, report: Bench['report']): Bench {
  const timeProgram: Bench['timeProgram'] = (command, runs = 3) => {
    const all = Array.from({ length: runs }, () =>
      timeOnce(command, path.join(directory, 'usage')),
    );
    const computeMedian = (key: 'seconds' | 'cpuSeconds' | 'peakMb'): number =>
      median(all.map((t) => t[key]));
    return {
      ...all[0],
      seconds: computeMedian('seconds'),
      cpuSeconds: computeMedian('cpuSeconds'),
      peakMb: computeMedian('peakMb'),
    };
  };
  return {
    getPath: (...parts) => path.join(directory, ...parts),
    timeProgram,
    timeMidplane: (args, runs) =>
      timeProgram([process.execPath, 'dist/midplane.cjs', ...args], runs),
    async writeHead(size = 256) {
      const file = path.join(directory, `head-${size}.nii`);
      if (!existsSync(file)) await writeResampledSample(file, size);
      return file;
    },
    report,
  };
}
