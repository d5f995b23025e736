import path from 'node:path';
import { InputError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import { createDerivativeSidecars, type BidsDerivation } from '../../../io/cohort/bids';
import type { CohortScan } from '../../../io/cohort/records';
import { openDicom, type OpenDicom } from '../../../io/dicom/open-dicom';
import { createSubsetSteps } from '../../../io/dicom/subset';
import { openScan } from '../../../io/scans/open-scan';
import type { Scan } from '../../../io/scans/scan';
import type { CohortStudy } from '../../batch/cohort-study';
import { getBatchOutputNames } from '../../batch/manifest/output-names';
import { isGroupedByStudy, type Batch } from '../../batch/manifest/settings';
import {
  createSeriesHeader,
  readFileHeader,
  type ScanDescriptor,
  type ScanHeader,
} from '../scan-descriptor';

/** `input` is relative to the batch's input directory. */
export interface CohortScanDescriptor extends ScanDescriptor {
  readonly item: CohortScan;
}

/**
 * Indexes the DICOM files of `scans`, which have one `input`. Scans from a listing bring their
 * files' parsed headers, so those are not read again.
 */
async function openDicomScans(
  { root }: Batch,
  scans: readonly CohortScan[],
): Promise<OpenDicom | undefined> {
  const subsets = [...new Set(scans.map(({ listing }) => listing?.subset))];
  const steps = subsets.every((entry) => entry !== undefined)
    ? createSubsetSteps(subsets)
    : undefined;
  try {
    return await openDicom(path.join(root, scans[0].input), undefined, steps);
  } catch (error) {
    // Reading each scan then reports the error for that scan.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function readHeader(file: string, item: CohortScan, dicom?: OpenDicom): Promise<ScanHeader> {
  const { series, facts: metadata } = item;
  if (!series) {
    return { ...(await readFileHeader(file)), kind: metadata?.labels ? 'labels' : undefined };
  }
  const summary = dicom?.series.find(({ uid }) => uid === series.uid);
  return summary ? createSeriesHeader(summary) : {};
}

const createBidsDerivation = (
  batch: Batch,
  { scans }: CohortStudy,
  reference: CohortScan,
): BidsDerivation => ({
  reference: getBatchOutputNames(batch, reference).scan,
  outputs: new Map(scans.map((scan) => [scan.input, getBatchOutputNames(batch, scan).scan])),
  isGroupedByScan: !isGroupedByStudy(batch),
});

/** In a BIDS sidecar each scan is its own spatial reference, until `writeStudy` sets the study's. */
export async function createCohortDescriptors(
  batch: Batch,
  study: CohortStudy,
): Promise<CohortScanDescriptor[]> {
  const dicomByInput = new Map<string, OpenDicom | undefined>();
  const dicomScans = study.scans.filter(({ series }) => series);
  for (const [input, scans] of Map.groupBy(dicomScans, (scan) => scan.input)) {
    dicomByInput.set(input, await openDicomScans(batch, scans));
  }
  const descriptors: CohortScanDescriptor[] = [];
  for (const item of study.scans) {
    const { input, series, stem, error } = item;
    const file = path.join(batch.root, input);
    const dicom = series && dicomByInput.get(input);

    async function read(progress?: Progress): Promise<Scan> {
      if (error !== undefined) throw new InputError(error);
      const options = { series: series?.uid, progress };
      const loaded = await (dicom ? dicom.read(options) : openScan(file, options));
      // An empty mask cannot be classified by its values.
      const scan: Scan = item.facts?.labels ? { ...loaded, kind: 'labels' } : loaded;
      if (!batch.bids || series) return scan;
      const derivation = createBidsDerivation(batch, study, item);
      return { ...scan, sidecars: createDerivativeSidecars(batch.root, file, derivation) };
    }
    const descriptor: CohortScanDescriptor = {
      item,
      input,
      series: series?.id,
      stem,
      header: await readHeader(file, item, dicom),
      read,
    };
    descriptors.push(descriptor);
  }
  return descriptors;
}
