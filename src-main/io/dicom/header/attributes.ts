import type { DicomAttribute } from './data-set';

/** The standard attributes that the reader uses (PS3.6). */
export const TAG = {
  transferSyntax: [0x00020010, 'UI'],
  directoryRecords: [0x00041220, 'SQ'],
  characterSet: [0x00080005, 'CS'],
  imageType: [0x00080008, 'CS'],
  classUid: [0x00080016, 'UI'],
  instanceUid: [0x00080018, 'UI'],
  studyDate: [0x00080020, 'DA'],
  studyTime: [0x00080030, 'TM'],
  acquisitionTime: [0x00080032, 'TM'],
  contentTime: [0x00080033, 'TM'],
  modality: [0x00080060, 'CS'],
  manufacturer: [0x00080070, 'LO'],
  institution: [0x00080080, 'LO'],
  studyDescription: [0x00081030, 'LO'],
  seriesDescription: [0x0008103e, 'LO'],
  referencedSeries: [0x00081115, 'SQ'],
  frameType: [0x00089007, 'CS'],
  complexComponent: [0x00089208, 'CS'],
  patientName: [0x00100010, 'PN'],
  patientId: [0x00100020, 'LO'],
  patientIdIssuer: [0x00100021, 'LO'],
  birthDate: [0x00100030, 'DA'],
  sex: [0x00100040, 'CS'],
  orientationType: [0x00102210, 'CS'],
  contrastAgent: [0x00180010, 'LO'],
  bodyPart: [0x00180015, 'CS'],
  sliceThickness: [0x00180050, 'DS'],
  repetitionTime: [0x00180080, 'DS'],
  echoTime: [0x00180081, 'DS'],
  inversionTime: [0x00180082, 'DS'],
  spacingBetweenSlices: [0x00180088, 'DS'],
  protocolName: [0x00181030, 'LO'],
  triggerTime: [0x00181060, 'DS'],
  kernel: [0x00181210, 'SH'],
  frameDuration: [0x00181242, 'IS'],
  phaseDirection: [0x00181312, 'CS'],
  flipAngle: [0x00181314, 'DS'],
  frameAcquiredAt: [0x00189074, 'DT'],
  gradientDirectionSequence: [0x00189076, 'SQ'],
  effectiveEchoTime: [0x00189082, 'FD'],
  bValue: [0x00189087, 'FD'],
  gradientOrientation: [0x00189089, 'FD'],
  frameAcquisitionDuration: [0x00189220, 'FD'],
  studyUid: [0x0020000d, 'UI'],
  seriesUid: [0x0020000e, 'UI'],
  seriesNumber: [0x00200011, 'IS'],
  acquisitionNumber: [0x00200012, 'IS'],
  instanceNumber: [0x00200013, 'IS'],
  position: [0x00200032, 'DS'],
  orientation: [0x00200037, 'DS'],
  frameOfReferenceUid: [0x00200052, 'UI'],
  temporalPosition: [0x00200100, 'IS'],
  imageComments: [0x00204000, 'LT'],
  temporalIndex: [0x00209128, 'UL'],
  frameAcquisitionNumber: [0x00209156, 'US'],
  concatenationUid: [0x00209161, 'UI'],
  samplesPerPixel: [0x00280002, 'US'],
  photometric: [0x00280004, 'CS'],
  frameCount: [0x00280008, 'IS'],
  rows: [0x00280010, 'US'],
  columns: [0x00280011, 'US'],
  pixelSpacing: [0x00280030, 'DS'],
  bitsAllocated: [0x00280100, 'US'],
  bitsStored: [0x00280101, 'US'],
  highBit: [0x00280102, 'US'],
  pixelRepresentation: [0x00280103, 'US'],
  paddingValue: [0x00280120, 'US'],
  paddingLimit: [0x00280121, 'US'],
  rescaleIntercept: [0x00281052, 'DS'],
  rescaleSlope: [0x00281053, 'DS'],
  modalityLut: [0x00283000, 'SQ'],
  lutDescriptor: [0x00283002, 'US'],
  lutData: [0x00283006, 'OW'],
  energyVector: [0x00540010, 'US'],
  detectors: [0x00540022, 'SQ'],
  timeSlotVector: [0x00540070, 'US'],
  sliceVector: [0x00540080, 'US'],
  frameReferenceTime: [0x00541300, 'DS'],
  decayFactor: [0x00541321, 'DS'],
  contentLabel: [0x00700080, 'CS'],
  segmentationType: [0x00620001, 'CS'],
  segments: [0x00620002, 'SQ'],
  segmentNumber: [0x00620004, 'US'],
  segmentLabel: [0x00620005, 'LO'],
  referencedSegment: [0x0062000b, 'US'],
  fullFraction: [0x0062000e, 'US'],
  gridFrameOffsets: [0x3004000c, 'DS'],
  doseScaling: [0x3004000e, 'DS'],
  structureSetLabel: [0x30060002, 'SH'],
  referencedFrames: [0x30060010, 'SQ'],
  rtReferencedStudies: [0x30060012, 'SQ'],
  rtReferencedSeries: [0x30060014, 'SQ'],
  rois: [0x30060020, 'SQ'],
  roiNumber: [0x30060022, 'IS'],
  roiName: [0x30060026, 'LO'],
  roiColour: [0x3006002a, 'IS'],
  roiContours: [0x30060039, 'SQ'],
  contours: [0x30060040, 'SQ'],
  contourType: [0x30060042, 'CS'],
  contourData: [0x30060050, 'DS'],
  referencedRoiNumber: [0x30060084, 'IS'],
  sharedGroups: [0x52009229, 'SQ'],
  perFrameGroups: [0x52009230, 'SQ'],
  floatPixels: [0x7fe00008, 'OF'],
  doublePixels: [0x7fe00009, 'OD'],
  pixels: [0x7fe00010, 'OW'],
} as const satisfies Record<string, DicomAttribute>;

/**
 * The functional groups that hold a multi-frame image's equivalents of classic top-level
 * attributes.
 */
export const FUNCTIONAL_GROUPS: readonly DicomAttribute[] = [
  0x00189112, // MR timing
  0x00189114, // MR echo
  0x00189117, // MR diffusion
  0x00189226, // MR frame type
  0x00189314, // CT reconstruction
  0x00189329, // CT frame type
  0x00189736, // PET correction factors
  0x00189751, // PET frame type
  0x00209111, // frame content
  0x00209113, // plane position
  0x00209116, // plane orientation
  0x00209170, // shared attributes of a converted classic series
  0x00209171, // its attributes for each frame
  0x00289110, // pixel measures
  0x00289132, // window
  0x00289145, // rescaling
  0x00409092, // parametric map frame type
  0x0062000a, // segment
].map((tag) => [tag, 'SQ']);
