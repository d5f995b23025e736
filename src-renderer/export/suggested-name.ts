import type { OpenedScan } from '@shared/api/scans';
import { onScopeDispose } from 'vue';
import { SCAN_EXTENSIONS } from '@shared/scans/scan-formats';
import { redactText } from '../state/settings';
import type { Study } from '../state/study';
import { useShown } from '../state/shown';

const EXTENSION_PATTERN = new RegExp(
  `(\\.(${[...SCAN_EXTENSIONS.filter((end) => !end.includes('.')), 'dcm', 'zip', 'gz'].join('|')}))+$`,
  'i',
);
/** Leaves room for a suffix within a file system's 255 bytes, also in scripts of three bytes. */
const MAX_NAME_LENGTH = 70;

const shortenName = (name: string): string =>
  [...name.replace(/[\\/:*?"<>|\p{Cc}]/gu, '-')].slice(0, MAX_NAME_LENGTH).join('');

export const getFileStem = (fileName: string): string =>
  shortenName(fileName.replace(EXTENSION_PATTERN, ''));

/**
 * The part of a suggested file name that identifies a scan, or with `isWholeStudy` its study. DICOM
 * directories have the same names for every patient, so those start with the patient's ID and date.
 */
export function getScanStem(
  { name, format, patient, fingerprint }: OpenedScan,
  isWholeStudy = false,
): string {
  const anonymousStem = `scan-${fingerprint.slice(0, 6)}`;
  if (format !== 'dicom') return redactText(getFileStem(name), anonymousStem);
  const parts = [
    patient.id ?? anonymousStem,
    patient.studyDate,
    !isWholeStudy && getFileStem(name),
  ];
  return redactText(shortenName(parts.filter(Boolean).join('_')), anonymousStem);
}

export const getStudyStem = ({ reference, members }: Study): string =>
  getScanStem(reference.scan, members.length > 1);

const stemSources = new Set<() => string | undefined>();

/** While the calling component's tab is visible, its saved files start with `getStem()`. */
export function useFileStem(getStem: () => string | undefined): void {
  const isShown = useShown();
  const source = (): string | undefined => (isShown.value ? getStem() : undefined);
  stemSources.add(source);
  onScopeDispose(() => stemSources.delete(source));
}

/** The stem of the displayed scan, if there is one. */
export const getDisplayedStem = (): string | undefined =>
  [...stemSources].map((source) => source()).find(Boolean);
