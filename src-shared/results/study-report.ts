import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Affine } from '../geometry/affine';
import type { FindingsReport } from './findings-report';
import type { TransformGrids, Report } from './report';
import type { ScanKind } from '../scans/scan-kind';
import type { Orientation } from '../scans/series';
import type { RunInfo } from './run-info';

/** The result for one scan of a study. */
export interface StudyScan {
  readonly input: string;
  /** For DICOM, as `--series` takes it. */
  readonly series?: string;
  /** Within the output directory. With `views`, a directory that holds a series for each. */
  readonly output?: string;
  readonly views?: Partial<Record<Orientation, string>>;
  readonly kind?: ScanKind;
  /** This scan's world to the output's. It is the study's own, unless the scan was `registered`. */
  readonly transform?: Affine<'world', 'aligned'>;
  readonly grids?: TransformGrids;
  /** How far its anatomy lay from the reference's, where that could be measured. */
  readonly movedMm?: number;
  readonly registered?: boolean;
  readonly warnings: readonly Diagnostic[];
  /** Why it was not written. */
  readonly error?: Diagnostic;
}

/** The reference's report, with every scan that followed it. */
export interface StudyReport extends Report {
  /** The scan that the plane belongs to. It is among `scans` too. */
  readonly reference: StudyScan;
  readonly scans: readonly StudyScan[];
  /** With the option `findings`. It has a verdict of its own. */
  readonly findings?: FindingsReport;
}

/** The name of a study's report in its output directory. */
export const STUDY_REPORT_NAME = 'study.plane.json';

/** What `apply --json` prints. */
export interface Applied extends RunInfo {
  readonly input: string;
  readonly output: string;
  /** The input's world to the output's. */
  readonly transform: Affine<'world', 'world'>;
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}
