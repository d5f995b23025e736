// npm run bench -- [NAME...] [--write]
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { formatMarkdownTable, replacePart, runParts } from '../validation/manual';
import { writeFigures } from '../validation/write-figures';
import { createBench, type Bench, type BenchmarkResult } from './harness';

/** It reports its results, or returns a Markdown table with other columns. */
type Benchmark = (bench: Bench) => Promise<string | undefined>;

const directory = mkdtempSync(path.join(os.tmpdir(), 'midplane-bench-'));
process.on('exit', () => rmSync(directory, { recursive: true, force: true }));

/** A result that misses its regression limit is reported, and makes the exit code 1. */
function checkResult({ job, measured, limit: target, isWithinLimit: met }: BenchmarkResult): void {
  if (met !== false) return;
  console.error(`Limit exceeded: ${job}: ${measured}; expected ${target}.`);
  process.exitCode = 1;
}

console.error(
  `${os.availableParallelism()} cores, ${os.cpus()[0]?.model}, Node ${process.version}`,
);
const benchmarks = import.meta.glob<{ default: Benchmark }>('./*.bench.ts');
const storeTable = (name: string, table: string): void => replacePart('docs/speed.md', name, table);
void runParts(storeTable, benchmarks, async (benchmark) => {
  const results: BenchmarkResult[] = [];
  const table = await benchmark(createBench(directory, (result) => results.push(result)));
  results.forEach(checkResult);
  const rows = results.map(({ job, measured, peer = '' }) => [job, measured, peer]);
  return table ?? (rows.length > 0 ? formatMarkdownTable(['Job', 'Midplane', 'Peer'], rows) : '');
}).then(() => (process.argv.includes('--write') ? writeFigures() : undefined));
