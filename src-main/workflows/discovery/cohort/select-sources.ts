import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { listSubjectDirectories } from '../../../io/cohort/bids';
import { findSources, type ScanSource } from '../../../io/discovery/find-sources';
import { toRelativePath } from '../../../io/cohort/layout';
import { assertOutputSeparate, createOutputFilter } from './output-separation';
import type { Batch } from '../../batch/manifest/settings';

export interface SourceSelection {
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

const WILDCARDS: Readonly<Record<string, string>> = {
  '**/': '(.*/)?',
  '**': '.*',
  '*': '[^/]*',
  '?': '[^/]',
};

/** Windows paths have backslashes, and macOS may store accents in decomposed form. */
const normalizePath = (text: string): string => text.normalize().replace(/[\\/]+/g, '/');

/** `*` stops at a slash and `**` does not. A pattern matches any sequence of whole path segments. */
export function compilePathPattern(pattern: string): (relativePath: string) => boolean {
  const body = normalizePath(pattern)
    .replace(/^(\.\/)+|\/$/g, '')
    .replace(/\*\*\/?|[^\w/]/gu, (token) => WILDCARDS[token] ?? RegExp.escape(token));
  const expression = new RegExp(`(^|/)${body}($|/)`, process.platform === 'win32' ? 'sui' : 'su');
  return (relativePath) => expression.test(normalizePath(relativePath));
}

/** The sources of all shards of a batch, and a warning for each pattern that matches none. */
export function selectSources(
  batch: Batch,
  { include, exclude = [] }: SourceSelection,
): { sources: ScanSource[]; warnings: Diagnostic[] } {
  const { root, bids } = batch;
  const isOwnOutput = createOutputFilter(batch);
  const allSources = findSources(bids ? listSubjectDirectories(root) : [root]).filter(
    (source) => !isOwnOutput(source),
  );
  if (allSources.length === 0) {
    throw new InputError(createDiagnostic('discovery.no-scans', { file: root }));
  }
  assertOutputSeparate(batch, allSources);

  const paths = allSources.map((source) => toRelativePath(root, source.path));
  const warnings: Diagnostic[] = [];
  function findMatches(option: 'include' | 'exclude', patterns: readonly string[]): Set<string> {
    const matches = patterns.flatMap((pattern) => {
      const matchingPaths = paths.filter(compilePathPattern(pattern));
      if (matchingPaths.length === 0) {
        const parameters = { option, pattern, examplePath: paths[0] };
        warnings.push(createDiagnostic('discovery.pattern-matches-nothing', parameters));
      }
      return matchingPaths;
    });
    return new Set(matches);
  }
  const included = include ? findMatches('include', include) : new Set(paths);
  const selected = included.difference(findMatches('exclude', exclude));
  if (selected.size === 0) {
    throw new InputError(
      createDiagnostic('discovery.nothing-selected', { file: root, examplePath: paths[0] }),
    );
  }
  return { sources: allSources.filter((_, index) => selected.has(paths[index])), warnings };
}
