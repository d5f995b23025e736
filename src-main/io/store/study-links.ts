// A study has one review, stored under one of its scans. Each of the others has a link to that
// scan, in a file of its own, so that its own earlier review is never overwritten.
import { z } from 'zod';
import { fingerprintSchema as anyFingerprint, type StudyReview } from '@shared/api/reviews';
import { getDataPath } from './data-directory';
import { readReview } from './reviews';
import { updateStoredFile, readStoredFile } from './versioned-file';

const studyLinkSchema = z.object({ version: z.literal(1), follows: anyFingerprint });

const getLinkFile = (fingerprint: string): string => getDataPath('studies', `${fingerprint}.json`);

const readLinkTarget = (fingerprint: string): string | undefined =>
  readStoredFile(getLinkFile(fingerprint), studyLinkSchema).content?.follows;

/** The review that applies to a scan: that of its study, or else its own. */
export function resolveStudyReview(scanFingerprint: string): StudyReview {
  const visited = new Set<string>();
  let fingerprint = scanFingerprint;
  while (!visited.has(fingerprint)) {
    visited.add(fingerprint);
    fingerprint = readLinkTarget(fingerprint) ?? fingerprint;
  }
  return {
    fingerprint,
    review: readReview(fingerprint).content,
    alone: readLinkTarget(scanFingerprint) === scanFingerprint,
  };
}

export async function writeStudyLink(fingerprint: string, follows: string): Promise<void> {
  await updateStoredFile(getLinkFile(fingerprint), studyLinkSchema, () => ({
    version: 1 as const,
    follows,
  }));
}
