import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { median } from '../src-main/core/statistics';
import { startReceiver } from '../src-main/io/network/dimse/receiver';
import { moveObjectInto } from '../src-main/io/network/incoming';
import { flushDirectory } from '../src-main/io/output/durable';
import { runProgram, startStorescp } from '../tests/support/archives';
import { isAvailable } from '../validation/prerequisites';
import { writeSlices } from './dicom.bench';
import type { Bench } from './harness';

const RUNS = 3;

/** How long `storescu` takes to have every slice acknowledged. */
async function timeSending(slices: string, port: number, outputDirectory: string): Promise<number> {
  const started = performance.now();
  const run = await runProgram('storescu', ['+sd', '-aec', 'MIDPLANE', '127.0.0.1', port, slices]);
  const seconds = (performance.now() - started) / 1000;
  if (readdirSync(outputDirectory).length === readdirSync(slices).length) return seconds;
  throw new Error(`Not every slice arrived.\n${run.stderr}`);
}

/** The time to write and fsync each slice and its directory sequentially, without networking. */
async function timeFlushing(slices: string, outputDirectory: string): Promise<number> {
  mkdirSync(outputDirectory);
  const started = performance.now();
  for (const name of readdirSync(slices)) {
    writeFileSync(path.join(outputDirectory, name), readFileSync(path.join(slices, name)), {
      flush: true,
    });
    await flushDirectory(outputDirectory);
  }
  return (performance.now() - started) / 1000;
}

export default async function (bench: Bench): Promise<void> {
  if (!isAvailable(['storescp', 'loopback only'], 'receiving')) return;
  const slices = await writeSlices(bench, 512);
  const timing: number[] = [];
  const peer: number[] = [];
  const disk: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    const outputDirectory = bench.getPath(`received-${run}`);
    const receiver = await startReceiver({
      port: 0,
      temporaryDirectory: bench.getPath('incoming'),
      saveObject: (object) => moveObjectInto(outputDirectory, object),
    });
    timing.push(await timeSending(slices, receiver.port, outputDirectory).finally(receiver.close));
    disk.push(await timeFlushing(slices, bench.getPath(`flushed-${run}`)));
    const storescp = await startStorescp();
    peer.push(await timeSending(slices, storescp.port, storescp.directory).finally(storescp.stop));
  }
  bench.report({
    job: 'Receiving 200 16-bit slices of 512×512 from `storescu`, each flushed to disk',
    measured: `${median(timing).toFixed(2)} s: ${(median(timing) / median(disk)).toFixed(2)}× a flushed copy, ${median(disk).toFixed(2)} s`,
    peer: `\`storescp +B\`, which does not flush, ${median(peer).toFixed(2)} s`,
    limit: '3× its time',
    isWithinLimit: median(timing) <= 3 * median(peer),
  });
}
