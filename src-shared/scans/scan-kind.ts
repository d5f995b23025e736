export const SCAN_KINDS = ['intensities', 'labels', 'phase', 'vectors', 'tensors'] as const;

/** What a scan's values represent, which determines how they are interpolated and rotated. */
export type ScanKind = (typeof SCAN_KINDS)[number];

/** True for an upper-case term of a DICOM image type that marks a maximum or minimum intensity projection. */
export const isProjectionTerm = (term: string): boolean =>
  /^((CSA )?MIP([_ ].*)?|MNIP|MIN[_ ]?IP|MAX[_ ]?IP|HD MIP|PROJECTION IMAGE)$/.test(term);
