import { cpSync, globSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import ts from 'typescript';
import { alias, resolveFromRoot, root } from './paths.mjs';

const ENTRY = resolveFromRoot('src-main/library/library.entry.ts');
const IMPORT = /(?<=from |import\()(['"])([^'"]+)\1/g;

// Option types are inferred from zod schemas. zod is bundled and not installed with the package, so
// its declarations are copied to this directory of dist/types.
const ZOD_COPY = 'zod';
const require = createRequire(import.meta.url);
const zodDirectory = path.dirname(require.resolve('zod'));

function copyZodDeclarations() {
  for (const file of globSync(['index.d.cts', 'v4/**/*.d.cts'], { cwd: zodDirectory })) {
    cpSync(path.join(zodDirectory, file), resolveFromRoot('dist/types', ZOD_COPY, file));
  }
}

function createProgram() {
  const { config } = ts.readConfigFile(resolveFromRoot('tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const emitting = { noEmit: false, declaration: true, emitDeclarationOnly: true, noCheck: true };
  const overrides = {
    pathsBasePath: root,
    types: [],
    incremental: false,
    tsBuildInfoFile: undefined,
  };
  return ts.createProgram([ENTRY], { ...options, ...emitting, ...overrides });
}

/** The project path that corresponds to a module's path in dist/types. */
function resolveSource(specifier, importer) {
  if (/^zod($|\/)/.test(specifier)) {
    return resolveFromRoot(ZOD_COPY, path.relative(zodDirectory, require.resolve(specifier)));
  }
  if (specifier.startsWith('.')) return path.resolve(path.dirname(importer), `${specifier}.ts`);
  if (specifier.startsWith('@shared/'))
    return path.join(alias['@shared'], `${specifier.slice(8)}.ts`);
  throw new Error(`The library's types must not need ${specifier}, as those of ${importer} do.`);
}

const extractIdentifiers = (text) => new Set(text.match(/\w+/g));

/** Removes the functions that the library does not export, and the imports that only they use. */
function pruneDeclarations(text, isExported) {
  const { statements } = ts.createSourceFile('types.d.ts', text, ts.ScriptTarget.Latest, true);
  const getFunctionName = (statement) => {
    if (ts.isFunctionDeclaration(statement)) return statement.name.text;
    const [{ name, type } = {}] = statement.declarationList?.declarations ?? [];
    return type && ts.isFunctionTypeNode(type) ? name.text : undefined;
  };
  const retained = statements
    .filter((statement) => !ts.isImportDeclaration(statement))
    .filter((statement) => !getFunctionName(statement) || isExported(getFunctionName(statement)));
  const used = extractIdentifiers(retained.map((statement) => statement.getText()).join('\n'));
  const imports = statements
    .filter(ts.isImportDeclaration)
    .filter(({ importClause: { namedBindings } }) =>
      (namedBindings.elements ?? [namedBindings]).some(({ name }) => used.has(name.text)),
    );
  return `${[...imports, ...retained].map((statement) => statement.getFullText()).join('')}\nexport {};\n`;
}

/** Writes to dist/types the declarations of the library, and only those that they refer to. */
export async function build() {
  const program = createProgram();
  const needed = new Set([ENTRY]);
  const reexported = new Set();
  rmSync(resolveFromRoot('dist/types'), { recursive: true, force: true });
  copyZodDeclarations();
  for (const file of needed) {
    let text;
    const { diagnostics } = program.emit(
      program.getSourceFile(file),
      (_, content) => (text = content),
    );
    if (text === undefined) {
      const details = diagnostics.map(({ messageText }) =>
        ts.flattenDiagnosticMessageText(messageText, '\n'),
      );
      throw new Error([`The declarations of ${file} could not be emitted.`, ...details].join('\n'));
    }
    for (const name of extractIdentifiers(text.match(/^export \{.*/gm)?.join() ?? ''))
      reexported.add(name);
    const isExported = (name) => path.dirname(file) === path.dirname(ENTRY) || reexported.has(name);
    const relative = pruneDeclarations(text, isExported).replace(IMPORT, (_, quote, specifier) => {
      const source = resolveSource(specifier, file);
      if (source.endsWith('.ts')) needed.add(source);
      const route = path.relative(path.dirname(file), source).replaceAll(path.sep, '/');
      return `${quote}${route.replace(/^(?!\.)/, './').replace(/\.ts$/, '.js')}${quote}`;
    });
    const output = resolveFromRoot(
      'dist/types',
      path.relative(root, file).replace(/\.ts$/, '.d.ts'),
    );
    mkdirSync(path.dirname(output), { recursive: true });
    writeFileSync(output, relative);
  }
}
