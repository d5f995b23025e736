import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import type { AlignmentOptions, StudyOutputOptions } from '@shared/schemas/study-options';
import { checkSamePatient } from '../discovery/patient-check';
import type { DiscoveredStudy, ScanDescriptor } from '../discovery/scan-descriptor';
import { resolveOutputOptions } from '../export/output-options';
import { assignOutputNames } from './output-names';

/** Everything about a study that is decided from options and headers, before any voxel is read. */
export interface StudyPlan {
  readonly scans: readonly ScanDescriptor[];
  /** The scans that may be the reference. */
  readonly referenceCandidates: readonly ScanDescriptor[];
  /** Tried before the other candidates, whatever its rank. */
  readonly preferredReference?: ScanDescriptor;
  /** Each scan's path relative to the output directory. A scan without an entry is not written. */
  readonly outputNames: ReadonlyMap<ScanDescriptor, string>;
  readonly options: AlignmentOptions & StudyOutputOptions;
  /** `options.interpolation` was given for one file, so it applies even to a label map. */
  readonly interpolateLabels?: boolean;
  /** Follows "straightened" in the description of each DICOM series. */
  readonly seriesTag?: string;
  /** Output names and the saved report omit the inputs' paths and descriptions. */
  readonly hidePatientDetails?: boolean;
  /** Warnings about the study as a whole. */
  readonly warnings: readonly Diagnostic[];
}

export type StudyPlanOverrides = Partial<Omit<StudyPlan, 'scans' | 'options' | 'warnings'>>;

/** Step 1 of the pipeline. Throws for conflicting options, and for scans of several patients. */
export function planStudy(
  { scans, warnings }: DiscoveredStudy,
  options: StudyPlan['options'],
  overrides: StudyPlanOverrides = {},
): StudyPlan {
  const resolvedOptions = resolveOutputOptions(options);
  return {
    ...overrides,
    scans,
    referenceCandidates: overrides.referenceCandidates ?? scans,
    outputNames:
      overrides.outputNames ??
      assignOutputNames(scans, resolvedOptions.format, overrides.hidePatientDetails),
    options: resolvedOptions,
    warnings: [...warnings, ...checkSamePatient(scans)],
  };
}
