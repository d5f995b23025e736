// Derives classic multi-valued attributes from an enhanced image's separate attributes (PS3.3
// C.8.13).
import type { KeywordAttributes } from './encode';
import type { DecodedHeader } from './source-header';

/** A classic term applies if the attribute `keyword` has a value that matches. */
export type TermRules = readonly (readonly [term: string, keyword: string, value: RegExp])[];

export const getMatchingTerms = (header: DecodedHeader, rules: TermRules): string[] =>
  rules.filter(([, key, value]) => header.values(key).some((v) => value.test(v))).map(([w]) => w);

const NOT_NONE = /^(?!NONE$)/;

const SEQUENCES: TermRules = [
  // SE and GR cannot both be present, and a hybrid sequence has spin-echo contrast.
  ['SE', 'EchoPulseSequence', /SPIN|BOTH/],
  ['GR', 'EchoPulseSequence', /GRADIENT/],
  ['EP', 'EchoPlanarPulseSequence', /YES/],
  ['IR', 'InversionRecovery', /YES/],
];

const VARIANTS: TermRules = [
  ['SK', 'SegmentedKSpaceTraversal', /PARTIAL/],
  ['MTC', 'MagnetizationTransfer', NOT_NONE],
  ['SS', 'SteadyStatePulseSequence', /^(?!NONE$|TIME_REVERSED$)/],
  ['TRSS', 'SteadyStatePulseSequence', /TIME_REVERSED/],
  ['SP', 'Spoiling', NOT_NONE],
  ['MP', 'T2Preparation', /YES/],
  ['OSP', 'OversamplingPhase', NOT_NONE],
];

const OPTIONS: TermRules = [
  ['FC', 'FlowCompensation', NOT_NONE],
  ['PFF', 'PartialFourierDirection', /FREQUENCY/],
  ['PFP', 'PartialFourierDirection', /PHASE/],
  ['SP', 'SpatialPresaturation', NOT_NONE],
  ['FS', 'SpectrallySelectedSuppression', /FAT/],
];

/** The non-empty entries of `attributes` that `header` does not already have. */
export const selectAbsentAttributes = (
  header: DecodedHeader,
  attributes: KeywordAttributes,
): KeywordAttributes =>
  Object.fromEntries(
    Object.entries(attributes).filter(
      ([keyword, value]) => !header.has(keyword) && [value ?? []].flat().length > 0,
    ),
  );

export const getClassicMrAttributes = (header: DecodedHeader): KeywordAttributes =>
  selectAbsentAttributes(header, {
    ScanningSequence: getMatchingTerms(header, SEQUENCES),
    SequenceVariant: getMatchingTerms(header, VARIANTS),
    ScanOptions: getMatchingTerms(header, OPTIONS),
    SequenceName: header.values('PulseSequenceName'),
    ImagedNucleus: header.values('ResonantNucleus').slice(0, 1),
    ImagingFrequency: header.values('TransmitterFrequency').slice(0, 1).map(Number),
  });

/** The classic attributes that apply to enhanced images of any modality. */
export const getCommonClassicAttributes = (header: DecodedHeader): KeywordAttributes =>
  selectAbsentAttributes(header, {
    ContrastBolusAgent: header.items('ContrastBolusAgentSequence')[0]?.values('CodeMeaning'),
    Laterality: header.values('FrameLaterality').filter((side) => side === 'L' || side === 'R'),
  });
