// Midplane cannot delete from an archive, so a new result is stored beside any earlier one.
import { NetworkError } from '@shared/archive/archive';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { isResultDescription } from '../dicom/write/own-output';
import type { SendOptions } from './archive';
import type { OutgoingObject } from './outgoing';
import type { ArchiveProtocol } from './protocol';
import { createSeriesSearch, isSearchableUid, parseCount } from './query';

/** Warns for each study of Midplane's `objects` in which the archive lists other series of Midplane. */
export async function checkEarlierResults(
  protocol: ArchiveProtocol,
  objects: readonly OutgoingObject[],
  { resultSeriesUids = [], signal }: SendOptions,
): Promise<Diagnostic[]> {
  const currentUids = new Set([...resultSeriesUids, ...objects.map((object) => object.seriesUid)]);
  const studyUids = new Set(
    objects
      .filter((object) => object.isOwnOutput)
      .map((object) => object.studyUid)
      .filter(isSearchableUid),
  );
  const warnings: Diagnostic[] = [];
  if (studyUids.size === 0) return warnings;
  try {
    await protocol.withSearch(async (search) => {
      for (const studyUid of studyUids) {
        const earlier = (await search(createSeriesSearch(studyUid))).rows.filter(
          (row) =>
            (row.studyUid ?? studyUid) === studyUid &&
            !currentUids.has(row.seriesUid ?? '') &&
            isResultDescription(row.seriesDescription ?? ''),
        );
        if (earlier.length === 0) continue;
        const seriesNumbers = earlier
          .flatMap((row) => parseCount(row.seriesNumber) ?? [])
          .sort((a, b) => a - b);
        warnings.push(
          createDiagnostic('archive.earlier-result', {
            seriesCount: earlier.length,
            seriesNumbers,
          }),
        );
      }
    }, signal);
  } catch (error) {
    // The objects are stored, and many archives cannot be searched.
    if (!(error instanceof NetworkError)) throw error;
  }
  return warnings;
}
