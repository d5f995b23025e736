// Opens the reference of a study. The main process selects it.
import { detectPlaneCall } from '@shared/api/plane';
import { closeScanCall, openReferenceCall, type OpenedReference } from '@shared/api/scans';
import { InputError } from '@shared/errors';
import { request, type RequestOptions } from '../api/client';
import { updateSeries, type ListedSeries } from './series-list';

/** The first display copy of a scan is at most this large, so that slices appear at once. */
const MAX_INITIAL_VOXELS = 2_500_000;

/** `candidates` are in order of rank. Those that cannot be read are marked in the series list. */
export async function openReference(
  candidates: readonly ListedSeries[],
  options: RequestOptions,
): Promise<OpenedReference> {
  const input = { candidates: candidates.map(({ id }) => id), maxVoxels: MAX_INITIAL_VOXELS };
  const opened = await request(openReferenceCall, input, options);
  for (const { id, problem } of opened.unreadable) updateSeries(id, { problem });
  return opened;
}

/** The id of the best candidate on which a plane is found. */
export async function findSeriesWithPlane(
  candidates: readonly ListedSeries[],
  options: RequestOptions,
): Promise<string | undefined> {
  const ignoreInputError = (error: unknown): undefined => {
    if (!(error instanceof InputError)) throw error;
  };
  let remaining = candidates;
  while (remaining.length > 0) {
    const opened = await openReference(remaining, options).catch(ignoreInputError);
    if (!opened || opened.isDerived) return undefined;
    const scan = opened.reference.id;
    const result = await request(detectPlaneCall, { scan }, options).catch(ignoreInputError);
    if (result && result.quality.verdict !== 'failed') return opened.referenceId;
    await request(closeScanCall, { scan });
    remaining = remaining.filter(({ id }) => id !== opened.referenceId);
  }
  return undefined;
}
