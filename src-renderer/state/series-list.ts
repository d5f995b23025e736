// The series that were opened. Those with the same `visit` form a study.
import type { SeriesEntry } from '@shared/api/scans';
import type { SeparationReason } from '@shared/api/study';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { shallowRef } from 'vue';
import { formatForWindow, redactText } from './settings';

export interface SeriesSeparation {
  readonly reason: SeparationReason;
  /** The study that the series left, and the fingerprint under which its review is stored. */
  readonly visit: string;
  readonly fingerprint: string;
  /** The study's plane is valid for the series without a correction. */
  readonly overlays: boolean;
}

export interface ListedSeries extends SeriesEntry {
  readonly separation?: SeriesSeparation;
  /** The user has put it back into its study. */
  readonly isRejoined?: boolean;
}

export const seriesList = shallowRef<readonly ListedSeries[]>([]);

export const findSeries = (id?: string): ListedSeries | undefined =>
  seriesList.value.find((entry) => entry.id === id);

/** The readable series of a study, in order of rank as a reference. */
export const listStudySeries = (visit: string): ListedSeries[] =>
  seriesList.value
    .filter((entry) => entry.visit === visit && !entry.problem)
    .sort((a, b) => a.rank - b.rank);

export function updateSeries(id: string, change: Partial<ListedSeries>): void {
  seriesList.value = seriesList.value.map((entry) =>
    entry.id === id ? { ...entry, ...change } : entry,
  );
}

/** Appends the entries that are not listed yet. */
export function appendSeries(entries: readonly SeriesEntry[]): void {
  const count = seriesList.value.length;
  const added = entries
    .filter(({ id }) => !findSeries(id))
    .map((entry) => ({ ...entry, rank: count + entry.rank, index: count + entry.index }));
  seriesList.value = [...seriesList.value, ...added];
}

/** Moves a series and the series with `derivedIds` into a study of their own. */
export function separateSeries(
  id: string,
  separation: SeriesSeparation,
  derivedIds: readonly string[] = [],
): void {
  for (const movedId of [id, ...derivedIds]) {
    updateSeries(movedId, { visit: `separated ${id}`, separation, isRejoined: false });
  }
}

export function formatSeriesLabel(id: string): string {
  const { label = '', index = 0, series } = findSeries(id) ?? {};
  return redactText(label, series === undefined ? `Scan ${index + 1}` : `Series ${series}`);
}

/** Starts with the series number, which warnings refer to, unless the label already is that. */
export function formatSeriesDetail({ id, series, detail }: SeriesEntry): string {
  const name = `Series ${series}`;
  return series === undefined || formatSeriesLabel(id) === name ? detail : `${name} · ${detail}`;
}

/** Omits the path, which in a browser is that of a temporary copy. */
export function formatSeriesProblem(problem: Diagnostic): string {
  const diagnostic = problem;
  return formatForWindow({
    ...diagnostic,
    parameters: { ...diagnostic.parameters, file: undefined },
  });
}
