// Parcellates Colin27 with the `mindsnap` model of @brainchop/core (MIT), for
// scripts/make-region-template.ts. It takes six minutes of CPU time and 3.4 GB of memory. The
// package is not a dependency, so install it into a scratch directory first:
//   npm install --prefix SCRATCH @brainchop/core
//   node scripts/label-colin27.mjs SCRATCH
// This writes SCRATCH/labels.nii.gz, and the name of each label to SCRATCH/labels.json.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const TIMEOUT_MS = 4 * 3600 * 1000;
const [scratchDirectory, colin27Path = '/usr/share/mricron/templates/ch2.nii.gz'] =
  process.argv.slice(2);

// The package's CPU backend runs only where this browser flag is set.
globalThis.crossOriginIsolated = true;
const entryPath = path.resolve(scratchDirectory, 'node_modules/@brainchop/core/dist/index.js');
const { MODELS, segment } = await import(pathToFileURL(entryPath).href);

writeFileSync(
  path.join(scratchDirectory, 'labels.json'),
  JSON.stringify(MODELS.mindsnap.colormap.labels),
);
const { image } = await segment(readFileSync(colin27Path), {
  model: 'mindsnap',
  backend: 'cpu',
  timeoutMs: TIMEOUT_MS,
  onLog: console.error,
});
writeFileSync(path.join(scratchDirectory, 'labels.nii.gz'), new Uint8Array(image));
process.exit(0);
