// The queries and results of an archive.
import { withFile, type Diagnostic, hasCode } from '../diagnostics/diagnostic';
import { InputError } from '../errors';

/** A failure of a node or of the connection to it. `file` is the node's name or address. */
export class NetworkError extends InputError {
  constructor(
    nodeLabel: string,
    /** The diagnostic without `file`, for use as the cause of another. */
    readonly reason: Diagnostic,
    /** A later retry can succeed without any local change. */
    readonly transient: boolean,
  ) {
    super(withFile(reason, nodeLabel));
  }
}

/** The delay that an archive asked for with Retry-After, or 0. */
export const getRetryAfterSeconds = (reason: Diagnostic): number =>
  (hasCode(reason, 'dicomweb.unavailable') && reason.parameters.retryAfterSeconds) || 0;

/** Empty fields match everything. `*` and `?` are wildcards, except in the date and the UID. */
export interface StudyQuery {
  /** Family name first, as in `Doe^Jane`. Without a wildcard it matches the start of a name. */
  readonly patientName?: string;
  readonly patientId?: string;
  readonly accession?: string;
  /** `2024-03-01`, or a range such as `2024-03-01..2024-03-31`, which may be open at one end. */
  readonly date?: string;
  readonly modality?: string;
  readonly studyUid?: string;
  /** The maximum number of studies. The default is 200. */
  readonly limit?: number;
}

/** A field that the archive left empty is absent. Dates are `YYYY-MM-DD`, and times `HH:MM`. */
export interface FoundStudy {
  readonly studyUid: string;
  readonly patientName?: string;
  readonly patientId?: string;
  readonly birthDate?: string;
  readonly accession?: string;
  readonly date?: string;
  readonly time?: string;
  readonly description?: string;
  readonly modalities: readonly string[];
  readonly seriesCount?: number;
  readonly instanceCount?: number;
}

export interface FoundStudies {
  /** Newest first. */
  readonly studies: readonly FoundStudy[];
  /** More studies match than are listed. */
  readonly more: boolean;
  readonly warnings: readonly Diagnostic[];
}

export interface FoundSeries {
  readonly seriesUid: string;
  readonly number?: number;
  readonly modality?: string;
  readonly description?: string;
  readonly instanceCount?: number;
}

export interface Retrieved {
  readonly studyUid: string;
  readonly output: string;
  /** The number of objects in the output directory. */
  readonly received: number;
  readonly bytes: number;
  /** True only if a list or count of the archive confirms it. Otherwise see `warnings` and INCOMPLETE.txt. */
  readonly complete: boolean;
  /** The study is complete, or the archive's list shows that it lacks only reports and other non-images. */
  readonly imagesComplete: boolean;
  /** The UIDs of objects that did not arrive, as far as the archive named them. */
  readonly missing: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

export interface Unsent {
  readonly file: string;
  readonly instanceUid?: string;
  readonly reason: Diagnostic;
  /** A later retry can succeed. */
  readonly transient: boolean;
}

export interface Sent {
  /** Objects that the archive acknowledged. */
  readonly sent: number;
  /** Objects that were skipped because the archive has them. */
  readonly alreadyHeld: number;
  readonly failed: readonly Unsent[];
  readonly warnings: readonly Diagnostic[];
}
