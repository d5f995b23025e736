import path from 'node:path';
import type { PatientIdentifiers } from '@shared/scans/patient-identity';
import type { GridOrShape } from './grid-relation';

/** What decides the study of a scan. All of it is known without loading an anatomical scan. */
export interface GroupingInput {
  /** Unique among the scans that are grouped. */
  readonly id: string;
  /** With forward slashes: the file, or the directory or zip archive of a DICOM series. */
  readonly path: string;
  /** Normalized. */
  readonly patient: PatientIdentifiers;
  readonly dicom?: {
    /** The directory or zip archive that was searched, which is `path` or contains it. */
    readonly source: string;
    readonly studyUid?: string;
    readonly studyDate?: string;
    /** Identifies the study UID together with the patient, and is stable between runs. */
    readonly studyKey?: string;
  };
  readonly bidsSession?: string;
  readonly isLabelMap?: boolean;
  readonly geometry?: GridOrShape;
  /** The user chose this file itself, not a directory that contains it. */
  readonly isExplicit?: boolean;
  readonly isUnreadable?: boolean;
}

export const getScanDirectory = (scan: Pick<GroupingInput, 'path' | 'dicom'>): string =>
  scan.dicom ? scan.path : path.posix.dirname(scan.path);
