import type { TaggedDataSet } from 'dcmjs';
import type { DicomSource, SourceFrame } from '../source';
import { toTaggedDataSet, type KeywordAttributes } from './encode';
import { getClassicMrAttributes, getCommonClassicAttributes } from './from-enhanced';
import { createDecodedHeader, splitKeywords, type DecodedHeader } from './source-header';
import { getClassicPetAttributes, getPetFrameAttributes } from './pet-header';

export interface SeriesContext {
  readonly header: DecodedHeader;
  readonly source?: DicomSource;
  readonly slices: number;
  readonly frames: number;
}

/** The attributes of one storage class beyond the common modules (PS3.3 annex A). */
export interface ImageClass {
  readonly uid: string;
  readonly imageType: readonly string[];
  /**
   * The index in the source's ImageType from which terms such as ADC are copied. If absent, none
   * are.
   */
  readonly sourceTermsStart?: number;
  /** The keywords of the source's attributes that remain valid after reslicing. */
  readonly copied: readonly string[];
  /** Default values of required attributes. */
  readonly required: KeywordAttributes;
  getClassicAttributes?(header: DecodedHeader, source?: DicomSource): TaggedDataSet;
  getFrameAttributes?(frame: SourceFrame, series: SeriesContext): TaggedDataSet;
  getInstanceAttributes?(number: number): KeywordAttributes;
}

const CONTRAST = `
  ContrastBolusAgent ContrastBolusRoute ContrastBolusVolume ContrastBolusStartTime
  ContrastBolusStopTime ContrastBolusTotalDose ContrastBolusIngredient
  ContrastBolusIngredientConcentration ContrastFlowRate ContrastFlowDuration
`;

const getContrastAgentAttributes = ({ has, values }: DecodedHeader): KeywordAttributes =>
  splitKeywords(CONTRAST).some(has) ? { ContrastBolusAgent: values('ContrastBolusAgent') } : {};

const CT: ImageClass = {
  uid: '1.2.840.10008.5.1.4.1.1.2',
  imageType: ['DERIVED', 'SECONDARY', 'AXIAL'],
  sourceTermsStart: 3,
  copied: splitKeywords(`
    PatientPosition KVP ConvolutionKernel FilterType ScanOptions FocalSpots SpiralPitchFactor
    RevolutionTime SingleCollimationWidth TotalCollimationWidth DataCollectionDiameter ${CONTRAST}
  `),
  required: { PatientPosition: [], KVP: [] },
  getFrameAttributes: (_, { header }) => toTaggedDataSet(getContrastAgentAttributes(header)),
};

const MR: ImageClass = {
  uid: '1.2.840.10008.5.1.4.1.1.4',
  imageType: ['DERIVED', 'SECONDARY', 'MPR'],
  sourceTermsStart: 2,
  copied: splitKeywords(`
    PatientPosition ScanningSequence SequenceVariant ScanOptions MRAcquisitionType SequenceName
    EchoTrainLength MagneticFieldStrength ImagingFrequency ImagedNucleus NumberOfAverages
    ReceiveCoilName TransmitCoilName PixelBandwidth PercentSampling PercentPhaseFieldOfView
    AngioFlag VariableFlipAngleFlag B1rms ${CONTRAST}
  `),
  required: {
    PatientPosition: [],
    ScanningSequence: 'RM',
    SequenceVariant: 'NONE',
    ScanOptions: [],
    MRAcquisitionType: [],
    EchoTrainLength: [],
  },
  getClassicAttributes: (header) => toTaggedDataSet(getClassicMrAttributes(header)),
  getFrameAttributes(frame, { header }) {
    const inverted = header.values('ScanningSequence').includes('IR');
    const gated = header.values('ScanOptions').some((term) => ['CG', 'PPG'].includes(term));
    const inversionTimeMs = frame.sliceMetadata?.[0]?.inversionTimeMs ?? frame.inversionTimeMs;
    return toTaggedDataSet({
      ...getContrastAgentAttributes(header),
      EchoTime: frame.echoTimeMs ?? [],
      RepetitionTime: frame.repetitionTimeMs ?? [],
      FlipAngle: frame.flipAngleDeg,
      InversionTime: inverted ? (inversionTimeMs ?? []) : undefined,
      // InversionTime is only allowed when ScanningSequence includes IR.
      InversionTimes: (!inverted && inversionTimeMs) || undefined,
      TriggerTime: gated ? (frame.triggerTimeMs ?? []) : undefined,
    });
  },
};

const TRACER = `
  Units CorrectedImage RadiopharmaceuticalInformationSequence PatientOrientationCodeSequence
  PatientGantryRelationshipCodeSequence
`;

const PET: ImageClass = {
  uid: '1.2.840.10008.5.1.4.1.1.128',
  imageType: ['DERIVED', 'PRIMARY'],
  copied: splitKeywords(`
    ${TRACER} SUVType CountsSource DecayCorrection CollimatorType ReconstructionMethod
    AttenuationCorrectionMethod ScatterCorrectionMethod RandomsCorrectionMethod ConvolutionKernel
    EnergyWindowRangeSequence DoseCalibrationFactor
  `),
  required: {
    Units: 'NONE',
    CountsSource: 'EMISSION',
    DecayCorrection: 'NONE',
    CorrectedImage: [],
    CollimatorType: [],
    RadiopharmaceuticalInformationSequence: [],
    PatientOrientationCodeSequence: [],
    PatientGantryRelationshipCodeSequence: [],
  },
  getClassicAttributes: getClassicPetAttributes,
  getFrameAttributes(frame, { header, source, slices, frames }) {
    const staticSeriesType =
      header.values('SeriesType')[0] === 'WHOLE BODY' ? 'WHOLE BODY' : 'STATIC';
    return {
      ...getPetFrameAttributes(frame, header, source),
      ...toTaggedDataSet({
        SeriesType: [frames > 1 ? 'DYNAMIC' : staticSeriesType, 'IMAGE'],
        NumberOfSlices: slices,
        NumberOfTimeSlices: frames > 1 ? frames : undefined,
      }),
    };
  },
  getInstanceAttributes: (number) => ({ ImageIndex: number }),
};

export const SECONDARY_CAPTURE: ImageClass = {
  uid: '1.2.840.10008.5.1.4.1.1.7',
  imageType: ['DERIVED', 'SECONDARY'],
  copied: splitKeywords(
    `${TRACER} EnergyWindowInformationSequence ActualFrameDuration DecayCorrection`,
  ),
  required: { ConversionType: 'WSD', PatientOrientation: [] },
};

const CLASSES = new Map(Object.entries({ CT, MR, PT: PET }));

export const getImageClass = (modality: string): ImageClass =>
  CLASSES.get(modality) ?? SECONDARY_CAPTURE;

/** Adds the classic attributes that correspond to an enhanced header's attributes. */
export const convertToClassicHeader = (
  header: DecodedHeader,
  modality: string,
  source?: DicomSource,
): DecodedHeader =>
  createDecodedHeader({
    ...header.set,
    ...toTaggedDataSet(getCommonClassicAttributes(header)),
    ...getImageClass(modality).getClassicAttributes?.(header, source),
  });
