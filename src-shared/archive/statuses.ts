// The statuses of PS3.7 annex C and PS3.4. DICOMweb uses them as failure and warning reasons.

export const DIMSE_STATUS = {
  success: 0,
  processingFailure: 0x0110,
  duplicate: 0x0111,
  classNotSupported: 0x0122,
  notAuthorised: 0x0124,
  unrecognisedOperation: 0x0211,
  outOfResources: 0xa700,
  unknownDestination: 0xa801,
  doesNotMatch: 0xa900,
  /** Failure reasons 45070 and 45071 of Azure's DICOM service, which lie in the warning range. */
  alreadyExists: 0xb00e,
  beingStored: 0xb00f,
  cannotUnderstand: 0xc000,
  cancelled: 0xfe00,
  pendingWithoutSomeKeys: 0xff01,
} as const;

export const isPendingStatus = (status: number): boolean => (status & 0xfffe) === 0xff00;

export const isWarningStatus = (status: number): boolean =>
  status >> 12 === 0xb || [0x0001, 0x0107, 0x0116].includes(status);

export const isResourceStatus = (status: number): boolean =>
  status >> 8 === 0xa7 || status === 0x0213;

export const isTransientStatus = (status: number): boolean =>
  isResourceStatus(status) ||
  status === DIMSE_STATUS.processingFailure ||
  status === DIMSE_STATUS.beingStored ||
  status === DIMSE_STATUS.cancelled;
