import type { PatientDetails } from '@shared/api/scans';
import path from 'node:path';
import type { Batch } from '../manifest/settings';
import { listSeries } from '../../../io/dicom/list-series';
import { requireScanRecord } from './reviews';

/** Several patients can share a study UID, so the details come from the entry's own series. */
export async function readEntryPatient(batch: Batch, id: string): Promise<PatientDetails> {
  const { input, series } = requireScanRecord(batch, id).scan;
  const summaries = series ? await listSeries(path.join(batch.root, input)) : [];
  const study = summaries.find(({ uid }) => uid === series?.uid)?.study;
  return { name: study?.patientName, id: study?.patientId, studyDate: study?.studyDate };
}
