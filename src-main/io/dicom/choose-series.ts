import { readdirSync, statSync } from 'node:fs';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { getFormatFromName } from '../scans/file-names';
import type { ReadOptions } from '../scans/scan';
import type { DicomIndex } from './dicom-index';
import { isCompanionSeries, type DicomSeries } from './group-series';
import { matchSeries } from './match-series';
import { findOmittedImages } from './omitted-images';
import { getSeriesSubdirectory } from './series-subdirectory';
import type { SliceStack } from './stack/stack';
import { summariseSeries } from './summary';

export interface SeriesChoice {
  readonly series: DicomSeries;
  readonly stack: SliceStack;
  readonly warnings: readonly Diagnostic[];
}

const MAX_LISTED_SERIES = 30;

/** The parameters with which an error lists series. */
async function listEntries(
  file: string,
  series: readonly DicomSeries[],
): Promise<{ file: string; entries: Diagnostic[]; unlistedCount: number }> {
  const entries: Diagnostic[] = [];
  for (const listed of series.slice(0, MAX_LISTED_SERIES)) {
    const summary = await summariseSeries(listed);
    const { id, modality, description, shape, frames, unusable } = summary;
    const dimensions = frames > 1 ? [...shape, frames] : shape;
    const subdirectory = getSeriesSubdirectory(file, summary) || undefined;
    entries.push(
      createDiagnostic('dicom.series-entry', {
        id,
        modality,
        description,
        dimensions,
        subdirectory,
        unusable,
      }),
    );
  }
  return { file, entries, unlistedCount: series.length - entries.length };
}

function createNoImagesError(
  file: string,
  { failures, namedFile, nonImageObjects }: DicomIndex,
): InputError {
  if (failures.length > 0) return failures[0];
  if (namedFile) {
    return new InputError(
      createDiagnostic('dicom.not-an-image', { file, objectType: nonImageObjects[0] }),
    );
  }
  const example = statSync(file).isDirectory() && readdirSync(file).find(getFormatFromName);
  return new InputError(
    example
      ? createDiagnostic('dicom.directory-of-other-scans', { file, example })
      : createDiagnostic('dicom.no-images', { file, objectTypes: [...new Set(nonImageObjects)] }),
  );
}

/** An unreadable file can explain why slices form no volume, but not why a radiograph is none. */
async function createNoVolumeError(
  file: string,
  candidates: readonly DicomSeries[],
  { failures, series, namedFile }: DicomIndex,
): Promise<InputError> {
  const isSelected = Boolean(namedFile) || candidates.length < series.length;
  const isIncidental = isSelected && candidates.every(({ incidental }) => incidental);
  if (failures.length > 0 && !isIncidental) return failures[0];
  const [{ unusable: reason }] = candidates;
  return new InputError(
    reason && candidates.length === 1
      ? createDiagnostic('dicom.not-a-volume', { file, reason })
      : createDiagnostic('dicom.no-volumes', await listEntries(file, candidates)),
  );
}

/** Prefers image series to companion series, and a joined CT to its blocks. */
function selectDefaults(
  volumes: readonly DicomSeries[],
  joined: DicomIndex['joined'],
): readonly DicomSeries[] {
  const scans = volumes.filter((series) => !isCompanionSeries(series));
  const joinedScan = joined.find(({ parts }) => parts.length === scans.length);
  if (joinedScan) return [joinedScan];
  return scans.length > 0 ? scans : volumes;
}

/** The series that `options` selects, or else the only volume. Several volumes are an error. */
export async function chooseSeries(
  input: string,
  dicomIndex: DicomIndex,
  { series: selector, seriesOption: option = 'series' }: ReadOptions,
): Promise<SeriesChoice> {
  const { series: allSeries, joined, namedFile } = dicomIndex;
  if (allSeries.length === 0) throw createNoImagesError(input, dicomIndex);
  const namedSeries = allSeries.filter(({ slices }) =>
    slices.some(({ image }) => image.file === namedFile),
  );
  let candidates = namedSeries.length > 0 ? namedSeries : allSeries;
  if (selector !== undefined) {
    candidates = await matchSeries(dicomIndex, selector.trim());
    if (candidates.length === 0) {
      const list = await listEntries(input, [...allSeries, ...joined]);
      throw new InputError(
        createDiagnostic('dicom.series-not-found', { ...list, selector, option }),
      );
    }
  }

  const volumes = candidates.filter(({ stack }) => stack);
  const defaults = selectDefaults(volumes, selector === undefined && !namedFile ? joined : []);
  const [series] = defaults;
  if (!series?.stack) throw await createNoVolumeError(input, candidates, dicomIndex);
  if (defaults.length > 1) {
    const joinable = joined.filter(({ parts }) => parts.every((part) => volumes.includes(part)));
    const choices = { ...(await listEntries(input, [...volumes, ...joinable])), option };
    const attributes = defaults.find(({ identityConflict }) => identityConflict)?.identityConflict
      ?.attributes;
    throw new InputError(
      attributes
        ? createDiagnostic('dicom.identity-conflict', { ...choices, attributes })
        : createDiagnostic('dicom.ambiguous-series', { ...choices, volumeCount: volumes.length }),
    );
  }
  const warnings = findOmittedImages(series, dicomIndex, option);
  if (candidates.length > 1) {
    const parameters = { seriesId: series.id, seriesCount: candidates.length };
    warnings.unshift(createDiagnostic('dicom.only-volume-selected', parameters));
  }
  return { series, stack: series.stack, warnings };
}
