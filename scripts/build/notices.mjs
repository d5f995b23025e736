import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { listFilesUnder, resolveFromRoot } from './paths.mjs';

const LICENCE_FILE = /^(licen[cs]e|copying|copyright|notice)/i;
const RULE = '='.repeat(100);
const PREAMBLE = `Midplane is under the MIT licence, in LICENSE. It comes with the data and the code below, each under
its own terms. The packages listed are those that Midplane bundles or loads, and all that they depend
on. The desktop program also holds Electron and Chromium: see LICENSE.electron.txt and
LICENSES.chromium.html, which come with it.`;

const read = (...parts) => readFileSync(resolveFromRoot(...parts), 'utf8').trim();
const getPackageName = (directory) => directory.split('node_modules/').at(-1);

/** The directory in which Node resolves dependency `name` of the package in `directory`. */
function resolveDependency(name, directory, packages) {
  const nested = path.posix.join(directory, 'node_modules', name);
  if (nested in packages) return nested;
  return directory
    ? resolveDependency(name, directory.replace(/\/?node_modules\/(@[^/]+\/)?[^/]+$/, ''), packages)
    : undefined;
}

/**
 * Includes transitive dependencies, because a package's prebuilt code can embed them unseen by the
 * bundler.
 */
function listShippedPackages() {
  const { packages } = JSON.parse(read('package-lock.json'));
  const bundled = ['dist', 'dist/renderer'].flatMap((part) =>
    JSON.parse(read(part, 'bundled.json')),
  );
  const isBundled = (directory) =>
    bundled.some(
      ({ name, version }) =>
        name === getPackageName(directory) && version === packages[directory].version,
    );
  const directories = new Set(['', ...Object.keys(packages).filter(isBundled)]);
  for (const directory of directories) {
    for (const name of Object.keys(packages[directory].dependencies ?? {})) {
      directories.add(resolveDependency(name, directory, packages));
    }
  }
  return [...directories].filter(
    (directory) => directory && existsSync(resolveFromRoot(directory)),
  );
}

function createPackageNotice(directory) {
  const { name, version, license, author, homepage } = JSON.parse(read(directory, 'package.json'));
  const texts = readdirSync(resolveFromRoot(directory), { withFileTypes: true })
    .filter((entry) => entry.isFile() && LICENCE_FILE.test(entry.name))
    .map((entry) => read(directory, entry.name));
  if (texts.length === 0 && !license) throw new Error(`${name} would ship, and names no licence.`);
  const stated = [
    `The package names its licence, ${license}, and holds no text of it.`,
    author?.name ?? author,
    homepage,
  ];
  const title = `${name} ${version}${typeof license === 'string' ? ` (${license})` : ''}`;
  return [title, texts.join('\n\n') || stated.filter(Boolean).join('\n')];
}

/** Writes the credits in assets/licences, then the licence of every package that ships. */
export async function build() {
  const written = listFilesUnder('assets/licences').map((file) =>
    readFileSync(file, 'utf8').trim(),
  );
  const packages = [...new Map(listShippedPackages().map(createPackageNotice))]
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .map(([title, text]) => `${title}\n\n${text}`);
  const text = [PREAMBLE, ...written, ...packages].join(`\n\n${RULE}\n`);
  writeFileSync(resolveFromRoot('dist/THIRD-PARTY-NOTICES.txt'), `${text}\n`);
}
