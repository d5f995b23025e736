// Runs before any dependency is installed, and on Node versions that Midplane does not support.
import { readFileSync } from 'node:fs';

const { engines } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

export const MIN_NODE_MAJOR = Number(/\d+/.exec(engines.node)[0]);

/** Self-contained, because the build also copies its source to the top of the command. */
export function checkNodeVersion(minMajor) {
  if (parseInt(process.versions.node) >= minMajor) return;
  console.error(
    `Midplane needs Node ${minMajor} or later, and this is ${process.versions.node}. ` +
      'Install a newer version from https://nodejs.org.',
  );
  process.exit(1);
}
