import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import asc from 'assemblyscript/asc';
import { listFilesUnder, resolveFromRoot, root } from './paths.mjs';

const FLAGS = [
  ...['-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
  ...['--enable', 'simd,threads', '--importMemory', '--noExportMemory', '--sharedMemory'],
  ...['--initialMemory', '16', '--maximumMemory', '65536', '--debug'],
];

/** The TypeScript signature of each exported kernel; every WebAssembly argument is a number. */
function extractSignatures(source) {
  const kernels = source.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm);
  return [...kernels].map(([, name, list, result]) => {
    const names = [...list.matchAll(/(\w+):/g)].map((match) => `${match[1]}: number`);
    return `  ${name}(${names.join(', ')}): ${result === 'void' ? 'void' : 'number'};`;
  });
}

/** ESLint and Prettier cannot parse a decorated function, so the source has `// @inline`. */
function readFile(name, directory) {
  const file = path.resolve(directory, name);
  if (!existsSync(file)) return null;
  return readFileSync(file, 'utf8').replaceAll('// @inline', '@inline');
}

/** Compiles the files directly in kernels/assembly to one module, embedded in a typed file. */
export async function build() {
  const directory = 'src-main/kernels/assembly';
  const entries = listFilesUnder(directory).filter(
    (file) => path.dirname(file) === resolveFromRoot(directory) && file.endsWith('.ts'),
  );
  let binary;
  const { error, stderr } = await asc.main(
    [
      ...entries.map((file) => path.relative(root, file)),
      ...['--baseDir', root, '-o', 'kernels.wasm'],
      ...FLAGS,
    ],
    {
      readFile,
      writeFile: (name, contents) => void (name.endsWith('.wasm') && (binary = contents)),
    },
  );
  if (error) throw new Error(`The kernels did not compile.\n${stderr.toString()}`);
  const lines = [
    'export interface Kernels {',
    ...entries.flatMap((file) => extractSignatures(readFileSync(file, 'utf8'))),
    '}',
    `export const BINARY: string = '${Buffer.from(binary).toString('base64')}';`,
  ];
  mkdirSync(resolveFromRoot('src-main/kernels/generated'), { recursive: true });
  writeFileSync(resolveFromRoot('src-main/kernels/generated/module.ts'), lines.join('\n'));
}
