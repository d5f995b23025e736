import type { WorklistEntry } from '@shared/api/worklist';
import { formatRowName } from '@shared/results/cohort';

/** A study with one scan has that scan's name. */
export const getEntryName = ({ row, scans }: WorklistEntry): string =>
  (scans && row.study) ?? formatRowName(row);
