import type { BatchSettings } from '@shared/schemas/study-options';
import type { Cohort } from '../../../io/cohort/records';

export type Batch = Cohort<BatchSettings>;

export const isGroupedByStudy = ({ settings }: Batch): boolean => settings.group !== 'scan';
