// The two things that a plane does not determine: the pitch, and the origin within the plane.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  computeAcpcPitchDeg,
  type PlacedCommissures,
  type CommissurePlacement,
} from '@shared/results/commissures';
import { withFileContext } from '@shared/errors';
import { recentrePlane, type Plane } from '@shared/geometry/plane';
import type { OriginChoice, Pitch, PitchChoice } from '@shared/geometry/pitch';
import { ignoreProgress, type Progress } from '@shared/progress';
import { withReviewReasons } from '@shared/diagnostics/quality';
import { restrictToRegion, type RegionOfInterest } from '../../core/volume/region-of-interest';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { CommissureSearchInput } from './commissures';

/** `region` limits the principal axes. The commissures are searched for in the whole scan. */
type PitchInput = CommissureSearchInput & {
  readonly region?: RegionOfInterest;
};

/** If none are found, each review reason also says that `setting` is unchanged. */
async function resolveCommissures(
  setting: 'pitch' | 'origin',
  ...request: [PitchInput, Plane, PlacedCommissures | undefined, Progress]
): Promise<CommissurePlacement> {
  const placing = await (await import('./commissures')).resolveCommissures(...request);
  if (placing.commissures) return placing;
  return {
    reviewReasons: placing.reviewReasons.map((cause) =>
      createDiagnostic('alignment.commissures-missing', {
        cause,
        setting,
      }),
    ),
  };
}

/** The pitch that a choice means for this head and plane. */
export async function resolvePitch(
  scan: PitchInput,
  plane: Plane,
  choice: PitchChoice,
  progress: Progress = ignoreProgress,
  known?: PlacedCommissures,
): Promise<Pitch> {
  if (choice === 'keep') return { pitchDeg: 0, reviewReasons: [] };
  if (typeof choice === 'number') return { pitchDeg: choice, reviewReasons: [] };
  if (choice === 'principal') {
    const { computePrincipalPitch } = await import('../../core/pitch/principal');
    return withFileContext(scan.path, () =>
      computePrincipalPitch(
        restrictToRegion(computeReferenceFrame(scan.volume), scan.region ?? {}),
        plane,
      ),
    );
  }
  const { commissures, reviewReasons: commissureReasons } = await resolveCommissures(
    'pitch',
    scan,
    plane,
    known,
    progress,
  );
  if (!commissures) return { pitchDeg: 0, reviewReasons: commissureReasons };
  const pitchDeg = computeAcpcPitchDeg(plane, commissures);
  return { pitchDeg, pivot: commissures.ac, commissures, reviewReasons: commissureReasons };
}

/** Without a choice, the alignment keeps the pitch that it has. */
export async function applyPitchChoice(
  scan: PitchInput,
  alignment: AlignmentResult,
  choice: PitchChoice | undefined,
  progress: Progress = ignoreProgress,
): Promise<AlignmentResult> {
  if (choice === undefined || alignment.quality.verdict === 'failed') return alignment;
  const pitch = await resolvePitch(scan, alignment.plane, choice, progress, alignment.commissures);
  const { pitchDeg, pivot, commissures = alignment.commissures } = pitch;
  const plane = pivot ? recentrePlane(alignment.plane, pivot) : alignment.plane;
  return {
    ...alignment,
    plane,
    pitchDeg,
    commissures,
    quality: withReviewReasons(alignment.quality, pitch.reviewReasons),
  };
}

/** Without a choice, the alignment keeps the origin that it has. */
export async function applyOriginChoice(
  scan: PitchInput,
  alignment: AlignmentResult,
  choice: OriginChoice | undefined,
  progress: Progress = ignoreProgress,
): Promise<AlignmentResult> {
  if (choice === undefined || alignment.quality.verdict === 'failed') return alignment;
  if (choice === 'keep') return { ...alignment, origin: undefined };
  const { plane, commissures: known } = alignment;
  // An estimate that the pitch is based on must not be replaced by another.
  const { commissures, reviewReasons: commissureReasons } =
    known?.source === 'template'
      ? { commissures: known, reviewReasons: [] }
      : await resolveCommissures('origin', scan, plane, known, progress);
  return {
    ...alignment,
    origin: commissures?.ac,
    commissures,
    quality: withReviewReasons(alignment.quality, commissureReasons),
  };
}
