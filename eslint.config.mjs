import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import vue from 'eslint-plugin-vue';
import globals from 'globals';
import ts from 'typescript-eslint';
import { resolveFromRoot } from './scripts/build/paths.mjs';

/** A layer may import from the layers after it, never from those before. */
const LAYERS = [
  'cli',
  'library',
  'desktop',
  'api',
  'workflows',
  'workers',
  'io',
  'core',
  'kernels',
];
const PURE_LAYERS = ['core', 'kernels'];

const VERB_FIRST = 'Name an exported function with a verb and a noun: getStem, not stemOf.';
const NAMING_RESTRICTIONS = [
  'ExportNamedDeclaration > FunctionDeclaration[id.name=/Of$/]',
  'ExportNamedDeclaration > VariableDeclaration > VariableDeclarator[id.name=/Of$/]',
  'ExportSpecifier[exported.name=/Of$/]',
].map((selector) => ({ selector, message: VERB_FIRST }));

/** A later `no-restricted-syntax` replaces an earlier one, so this repeats the naming restrictions. */
function forbidImports(files, rules) {
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns: rules }],
      'no-restricted-syntax': [
        'error',
        ...NAMING_RESTRICTIONS,
        ...rules.map(({ regex, message }) => ({
          selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
          message,
        })),
      ],
    },
  };
}

const noPlatform = {
  regex: '^(node:|electron$)',
  message: 'This layer must not use platform modules.',
};
const noRenderer = { regex: 'src-renderer/', message: 'Only the renderer imports the renderer.' };
const noMain = { regex: 'src-main/', message: 'Import from src-shared instead of src-main.' };

const layerRules = LAYERS.map((layer, index) =>
  forbidImports(
    [`src-main/${layer}/**`],
    [
      noRenderer,
      ...LAYERS.slice(0, index).map((above) => ({
        regex: `^(\\.\\./)+${above}/`,
        message: `Imports point down: ${layer} may not use ${above}.`,
      })),
      ...(PURE_LAYERS.includes(layer) ? [noPlatform] : []),
    ],
  ),
);

export default ts.config(
  { ignores: ['dist', 'release', 'src-main/kernels/generated', 'test-results'] },
  js.configs.recommended,
  ts.configs.recommended,
  vue.configs['flat/essential'],
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { rules: { 'no-restricted-syntax': ['error', ...NAMING_RESTRICTIONS] } },
  {
    files: ['**/*.vue'],
    languageOptions: { parserOptions: { parser: ts.parser } },
    rules: { 'vue/no-v-html': 'error', 'no-undef': 'off' },
  },
  {
    files: ['src-*/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['src-*/**', 'validation/**', 'bench/**'],
    plugins: { 'import-x': importX },
    // An imported .vue file is parsed with the options of the file that imports it.
    languageOptions: { parserOptions: { parser: ts.parser } },
    settings: {
      'import-x/extensions': ['.ts', '.vue'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'], 'vue-eslint-parser': ['.vue'] },
      'import-x/resolver-next': [
        createNodeResolver({
          extensions: ['.ts'],
          alias: { '@shared': [resolveFromRoot('src-shared')] },
        }),
      ],
    },
    // Type-only imports are erased, so the rule ignores them.
    rules: { 'import-x/no-cycle': ['error', { ignoreExternal: true }] },
  },
  {
    // The catalog's declaration file can inline a private type alias, but not a private interface.
    files: ['src-shared/diagnostics/messages/**'],
    rules: { '@typescript-eslint/consistent-type-definitions': ['error', 'type'] },
  },
  forbidImports(['src-shared/**'], [noMain, noRenderer, noPlatform]),
  forbidImports(['src-renderer/**'], [noMain, noPlatform]),
  layerRules,
);
