// Selects and registers the scan of a study in which the brain is segmented.
import { existsSync } from 'node:fs';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, withFileContext } from '@shared/errors';
import { composeAffines, createIdentity, invertAffine } from '@shared/geometry/affine';
import { scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { isNuclear } from '@shared/results/asymmetry-result';
import { extractBrain } from '../../core/brain/extract';
import { computeFractionOutside } from '../../core/brain/measure';
import { surveyHead, type HeadSurvey } from '../../core/brain/survey';
import { measureMovement, createMovementReference } from '../../core/compare/movement';
import type { WorldTransform } from '../../core/registration/matcher';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Volume } from '../../core/volume/volume';
import { getScanKind } from '../../io/scans/classify-scan';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { detectPlane } from '../alignment/detect-plane';
import { placeTemplate } from '../alignment/place-template';
import { formatScanName, type ScanDescriptor } from '../discovery/scan-descriptor';
import { discoverScans } from '../discovery/discover-scans';
import { assertSamePatient } from '../discovery/patient-check';
import { rankReferenceCandidates } from '../discovery/select-reference';
import { resolveReferenceOption } from '../discovery/filter-scans';
import { surveyScan } from './survey-scan';

/** Each candidate takes as long as the scan itself. */
const MAX_CANDIDATE_COUNT = 2;
/** A reference may lack at most this fraction of the brain that the scan shows. */
export const MAX_UNCOVERED_FRACTION = 0.03;

interface RegisteredReference {
  readonly name: string;
  /** Registered to the scan, so that every result lies in the scan's space. */
  readonly volume: Volume;
  readonly scanFromReference: WorldTransform;
  readonly files: readonly string[];
  readonly reviewReasons: readonly Diagnostic[];
}

export interface BrainReference extends RegisteredReference {
  /** The reference's own plane, in the scan's space. */
  readonly alignment: AlignmentResult;
}

/** The survey of a scan, or of its reference. */
export type BrainSurvey = HeadSurvey & { readonly reference?: BrainReference };

function fitReference(scan: Scan, other: Scan, name: string): RegisteredReference {
  assertSamePatient([scan, other]);
  const referenceFrame = computeReferenceFrame(other.volume);
  const target = getScanKind(other) === 'intensities' && createMovementReference(referenceFrame);
  if (!target) {
    throw new InputError(createDiagnostic('brain.reference-without-anatomy', { file: other.path }));
  }
  // Labels and phase cannot be registered.
  const movement =
    getScanKind(scan) === 'intensities'
      ? measureMovement(target, computeReferenceFrame(scan.volume))
      : undefined;
  if (movement?.kind === 'different-head' && !isNuclear(scan.modality)) {
    throw new InputError(
      createDiagnostic('brain.reference-of-other-head', { file: scan.path, reference: name }),
    );
  }
  const fit = movement?.kind === 'registered' ? movement : undefined;
  const scanFromReference = fit ? invertAffine(fit.referenceFromScan) : createIdentity<'world'>();
  const diagnostic = createDiagnostic(
    fit ? 'brain.reference-fit-weak' : 'brain.reference-unregistered',
  );
  return {
    name,
    volume: { ...referenceFrame, affine: composeAffines(scanFromReference, referenceFrame.affine) },
    scanFromReference,
    files: listScanFiles(other),
    reviewReasons: fit?.isReliable ? [] : [diagnostic],
  };
}

/** Registers `other` rigidly to `scan`. It throws if they are of different patients. */
export const registerReference = (
  scan: Scan,
  other: Scan,
  name: string,
): Promise<RegisteredReference> =>
  withFileContext(scan.path, () => fitReference(scan, other, name));

export async function surveyReference(
  scan: Scan,
  other: Scan,
  name: string,
  progress: Progress,
): Promise<BrainSurvey> {
  progress('Registering the reference', 0);
  const reference = await registerReference(scan, other, name);
  const { volume } = reference;
  const alignment = await detectPlane({ ...other, volume }, {}, scaleProgress(progress, 0.4, 0.6));
  const placed = await placeTemplate(volume, alignment.plane, scaleProgress(progress, 0.6, 0.9));
  return { ...surveyHead(volume, placed), reference: { ...reference, alignment } };
}

const MAX_SURVEY_RANK = 5;

/** Ranks by verdict first, and then prefers T1 and CT, whose brain edges are the most reliable. */
function rankSurvey(volume: Volume, survey: HeadSurvey, isNuclearScan: boolean): number {
  const { verdict } = extractBrain(volume, survey).quality;
  if (verdict === 'failed') return 0;
  if (isNuclearScan) return 1;
  return (verdict === 'ok' ? 4 : 2) + Number(['T1', 'CT'].includes(survey.contrast));
}

/** Returns `own`, unless one of `others` registers reliably and has a higher rank. */
export async function selectBestSurvey(
  scan: Scan,
  own: HeadSurvey,
  others: readonly ScanDescriptor[],
  progress: Progress,
  getLabel: (descriptor: ScanDescriptor) => string = formatScanName,
): Promise<BrainSurvey> {
  const anatomical = others.filter(({ header }) => !isNuclear(header.modality));
  const candidates = rankReferenceCandidates(anatomical).slice(0, MAX_CANDIDATE_COUNT);
  if (candidates.length === 0) return own;
  let best: BrainSurvey = own;
  let bestRank = rankSurvey(computeReferenceFrame(scan.volume), own, isNuclear(scan.modality));
  for (const [index, descriptor] of candidates.entries()) {
    if (bestRank === MAX_SURVEY_RANK) break;
    const candidateProgress = scaleProgress(
      progress,
      index / candidates.length,
      (index + 1) / candidates.length,
    );
    try {
      const other = await descriptor.read(scaleProgress(candidateProgress, 0, 0.2));
      const survey = await surveyReference(
        scan,
        other,
        getLabel(descriptor),
        scaleProgress(candidateProgress, 0.2, 1),
      );
      const { volume, reviewReasons } = survey.reference!;
      if (
        reviewReasons.length > 0 ||
        computeFractionOutside(survey, volume, scan.volume) > MAX_UNCOVERED_FRACTION
      )
        continue;
      const rank = rankSurvey(volume, survey, false);
      if (rank <= bestRank) continue;
      best = survey;
      bestRank = rank;
    } catch (error) {
      // An automatic candidate that is unreadable, or shows something else, is skipped.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return best;
}

/** The scans in `inputs` that belong to the study of `scan`, except `scan` itself. */
export async function findOtherStudyScans(
  scan: Scan,
  inputs: readonly string[],
): Promise<ScanDescriptor[]> {
  const { studyUid, seriesUid } = scan.identity ?? {};
  const isItself = ({ input, header }: ScanDescriptor): boolean =>
    header.uid === undefined ? input === scan.path : header.uid.split('/')[0] === seriesUid;
  const { scans } = await discoverScans(inputs);
  return scans.filter(
    (descriptor) => descriptor.header.studyUid === studyUid && !isItself(descriptor),
  );
}

/**
 * Reads the scan that `name` denotes: a file, a directory, or a series in the scan's own directory.
 */
export async function readNamedReference(
  scan: Scan,
  name: string,
  progress: Progress,
): Promise<{ other: Scan; name: string }> {
  const siblings = scan.format === 'dicom' ? await findOtherStudyScans(scan, [scan.path]) : [];
  if (siblings.length === 0 && !existsSync(name)) {
    throw new InputError(createDiagnostic('brain.reference-not-found', { file: name }));
  }
  const { candidates } = await resolveReferenceOption({ scans: siblings, warnings: [] }, name);
  const [descriptor] = rankReferenceCandidates(candidates);
  return { other: await descriptor.read(progress), name: formatScanName(descriptor) };
}

/**
 * Surveys the named reference, or the scan itself if `referenceName` is false. By default a DICOM
 * series uses the most suitable scan of its study.
 */
export async function surveyScanOrReference(
  scan: Scan,
  alignment: Pick<AlignmentResult, 'plane'>,
  referenceName: string | false | undefined,
  progress: Progress,
): Promise<BrainSurvey> {
  if (referenceName) {
    const { other, name } = await readNamedReference(
      scan,
      referenceName,
      scaleProgress(progress, 0, 0.2),
    );
    return surveyReference(scan, other, name, scaleProgress(progress, 0.2, 1));
  }
  if (referenceName === false || scan.format !== 'dicom')
    return surveyScan(scan, alignment, progress);
  const ownSurvey = await surveyScan(scan, alignment, scaleProgress(progress, 0, 0.4));
  const others = await findOtherStudyScans(scan, [scan.path]);
  return selectBestSurvey(scan, ownSurvey, others, scaleProgress(progress, 0.4, 1));
}
