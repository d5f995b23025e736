import type { IgnoredSeriesCause } from '@shared/diagnostics/messages/listener';
import { InputError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import type { PlaneResult } from '@shared/results/plane-result';
import { measureSliceCoverage, type SliceCoverage } from '../../core/brain/slice-coverage';
import { containsSkull, isFeatureless } from '../../core/volume/head-detection';
import { isHounsfield } from '../../core/volume/hounsfield';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { decodeSourceHeader } from '../../io/dicom/write/source-header';
import type { Scan } from '../../io/scans/scan';
import { detectPlane } from '../alignment/detect-plane';
import { placeTemplate } from '../alignment/place-template';

export type BodyPartClassification = (
  | { readonly bodyPart: 'head' | 'uncertain' }
  | { readonly bodyPart: 'other'; readonly cause: IgnoredSeriesCause }
) & {
  /** Absent where the head template does not fit. */
  readonly coverage?: SliceCoverage;
};

const HEAD_TERMS =
  /head|brain|skull|crani|cerebr|neuro|kopf|sch(ä|ae|a)del|hirn|t[eê]te|cr[aâá]n[eio]|cabeza|enc[eé](f|ph)al|orbit|sinus|facial|pituit/i;
const OTHER_BODY_PART_TERMS =
  /chest|thora|lung|heart|cardiac|breast|abdom|liver|kidney|pelvi|prostat|spine|shoulder|elbow|wrist|knee|ankle|extremit|phantom|(?<![a-z])(hip|leg|arm|hand|foot|feet)(?![a-z])/i;
/** The series' attributes take precedence over the study's. */
const KEYWORD_GROUPS = [
  ['BodyPartExamined', 'SeriesDescription', 'ProtocolName'],
  ['StudyDescription'],
];

/** Scanners often derive the body part from the coil, so any term for a head takes precedence. */
async function readDeclaredBodyPart({ dicom }: Scan): Promise<'head' | 'other' | undefined> {
  const header = await decodeSourceHeader(dicom);
  for (const keywords of KEYWORD_GROUPS) {
    const text = keywords.flatMap((keyword) => header.values(keyword)).join(' ');
    if (HEAD_TERMS.test(text)) return 'head';
    if (OTHER_BODY_PART_TERMS.test(text)) return 'other';
  }
  return undefined;
}

const tryDetectPlane = (scan: Scan, progress?: Progress): Promise<PlaneResult | undefined> =>
  detectPlane(scan, {}, progress).catch((error: unknown) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });

/**
 * A head that is cut off, noisy or severely abnormal may not be recognised, so `other` requires
 * positive evidence of something else.
 */
export async function classifyBodyPart(
  scan: Scan,
  progress?: Progress,
): Promise<BodyPartClassification> {
  const frame = computeReferenceFrame(scan.volume);
  const isCt = isHounsfield(scan.volume);
  if (!isCt && isFeatureless(frame)) return { bodyPart: 'other', cause: 'no-anatomy' };
  const hasSkull = isCt && containsSkull(frame);
  const result = await tryDetectPlane(scan, progress);
  if (!result?.showsHead && !hasSkull) {
    const declared = await readDeclaredBodyPart(scan);
    if (isCt && declared !== 'head') return { bodyPart: 'other', cause: 'no-skull' };
    if (declared === 'other') return { bodyPart: 'other', cause: 'other-body-part' };
  }
  const placed = result && (await placeTemplate(frame, result.plane, progress));
  const coverage = placed?.isHead ? measureSliceCoverage(frame, placed) : undefined;
  // Some CT phantoms are also recognised as a head.
  return { bodyPart: result?.showsHead && (hasSkull || !isCt) ? 'head' : 'uncertain', coverage };
}
