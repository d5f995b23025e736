// Selects the scan on which a study's plane is searched.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError, InputError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import type { Scan } from '../../io/scans/scan';
import { isDerivedScan, type ScanDescriptor, type ScanHeader } from './scan-descriptor';

/** A field of view of this size along every axis contains an adult's whole brain. */
const WHOLE_HEAD_MM = 160;
/** The field of view of a typical head scan, in which voxels finer than 1 mm add no accuracy. */
const TYPICAL_FIELD_MM = 200;

/** Score terms for words in a description. For scale, halving the voxel size adds 0.7. */
const DESCRIPTION_SCORES: readonly (readonly [pattern: RegExp, score: number])[] = [
  [/t1(?!.?map)|mp.?rage|spgr|bravo/i, 0.3],
  // An MP2RAGE's uniform image has T1 contrast. Its inversion images and its T1 map do not.
  [/(?<![a-z])(uni(t1)?|flat)(?![a-z])/i, 0.1],
  [/(?<![a-z])inv[-_ ]?[12](?!\d)|t1[-_ ]images/i, -0.3],
  [/bone|knochen|angio|tof|swi|mip|map|adc|trace|perf|asl/i, -0.5],
  [/spine|neck|chest|thorax|lung|abdom|pelvi|mask|seg|label|lesion|phase/i, -2],
];
const MULTI_FRAME_SCORE = -0.5;
const EMISSION_SCORE = -1;
const NO_ANATOMY_SCORE = -100;

const getFieldOfViewMm = ({ size }: ScanHeader): number[] =>
  size ? size.shape.map((count, axis) => count * size.spacingMm[axis]) : [0];

/** `scale` is the subject's size relative to an adult head. */
function scoreReferenceCandidate(header: ScanHeader, scale: number): number {
  const { size, kind = 'intensities', modality = '', description = '' } = header;
  if (!size || kind !== 'intensities' || header.projection) return NO_ANATOMY_SCORE;
  const coverage = Math.min(1, Math.min(...getFieldOfViewMm(header)) / (WHOLE_HEAD_MM * scale));
  const terms = [
    2 * Math.log(coverage),
    ...size.spacingMm.map((spacingMm) => -Math.log(Math.max(1, spacingMm / scale)) / 3),
    ...DESCRIPTION_SCORES.map(([pattern, score]) => (pattern.test(description) ? score : 0)),
    size.frames > 1 ? MULTI_FRAME_SCORE : 0,
    /^(PT|NM)$/.test(modality) ? EMISSION_SCORE : 0,
  ];
  const score = terms.reduce((sum, term) => sum + term);
  return Number.isFinite(score) ? score : NO_ANATOMY_SCORE;
}

/** Sorts by header only, best first: whole head, fine voxels, anatomical contrast. The sort is stable. */
export function rankReferenceCandidates<Descriptor extends Pick<ScanDescriptor, 'header'>>(
  candidates: readonly Descriptor[],
): Descriptor[] {
  const maxFieldMm = Math.max(...candidates.flatMap(({ header }) => getFieldOfViewMm(header)));
  const scale = Math.min(1, maxFieldMm / TYPICAL_FIELD_MM);
  const getScore = ({ header }: Descriptor): number => scoreReferenceCandidate(header, scale);
  return candidates.toSorted((a, b) => getScore(b) - getScore(a));
}

export type ReferenceCandidate<Descriptor = ScanDescriptor> =
  | { readonly descriptor: Descriptor; readonly scan: Scan }
  | { readonly descriptor: Descriptor; readonly error: unknown };

export interface ReferenceOptions<Descriptor> {
  /** Tried first, whatever its rank. */
  readonly preferred?: Descriptor;
  /** Reports the reading of each candidate. */
  readonly progress?: Progress;
}

const MIRRORED_PASS = 1;
const DERIVED_PASS = 2;

function getPassIndex(descriptor: ScanDescriptor, scan: Scan): number {
  if (isDerivedScan(descriptor, scan)) return DERIVED_PASS;
  return scan.mirrored ? MIRRORED_PASS : 0;
}

async function readCandidate<Descriptor extends ScanDescriptor>(
  descriptor: Descriptor,
  progress?: Progress,
): Promise<ReferenceCandidate<Descriptor>> {
  try {
    return { descriptor, scan: await descriptor.read(progress) };
  } catch (error) {
    if (error instanceof CancelledError) throw error;
    return { descriptor, error };
  }
}

/**
 * Loads and yields the candidates one at a time, best first, until the caller stops. Anatomical
 * scans come before mirror images. One derived scan is yielded only if there is nothing else.
 * An unreadable candidate is yielded with its error. If none is readable, the first error is thrown.
 */
export async function* selectReference<Descriptor extends ScanDescriptor>(
  candidates: readonly Descriptor[],
  { preferred, progress }: ReferenceOptions<Descriptor> = {},
): AsyncGenerator<ReferenceCandidate<Descriptor>> {
  const ranked = rankReferenceCandidates(candidates).sort(
    (a, b) => Number(b === preferred) - Number(a === preferred),
  );
  const passes: Descriptor[][] = [ranked, [], []];
  const errors: unknown[] = [];
  let hasYieldedScan = false;
  for (const [passIndex, descriptors] of passes.entries()) {
    for (const descriptor of descriptors) {
      if (passIndex === DERIVED_PASS && hasYieldedScan) return;
      const candidate = await readCandidate(descriptor, progress);
      if ('error' in candidate) {
        errors.push(candidate.error);
      } else {
        const ownPassIndex = getPassIndex(descriptor, candidate.scan);
        if (ownPassIndex > passIndex && ranked.length > 1) {
          passes[ownPassIndex].push(descriptor);
          continue;
        }
        hasYieldedScan = true;
      }
      yield candidate;
    }
  }
  if (!hasYieldedScan) throw errors[0] ?? new InputError(createDiagnostic('discovery.empty-study'));
}
