// What every picture of a result has below its slices: the verdict and the notice of research use.
import { formatDiagnostic } from '@shared/diagnostics/format';
import { getReviewReasons, type Quality, type Verdict } from '@shared/diagnostics/quality';
import type { Colour } from '../../core/picture/canvas';
import type { CaptionLine } from '../../core/picture/caption';
import type { Scan } from '../../io/scans/scan';
import { checkMirrorImage, checkScanOrientation } from '../alignment/detect-plane';

export const CAPTION_COLOURS = {
  plain: [235, 235, 235],
  ok: [110, 220, 140],
  review: [255, 196, 0],
  failed: [255, 110, 100],
} as const satisfies Record<Verdict | 'plain', Colour>;

export const RESEARCH_USE_LINE: CaptionLine = {
  text: 'Midplane: for research use only, not for diagnosis',
  colour: CAPTION_COLOURS.review,
};

export const createPlainLine = (text: string): CaptionLine => ({
  text,
  colour: CAPTION_COLOURS.plain,
});

/** The last lines of a caption. A picture is easily shared, so they name no file and no patient. */
export const createVerdictLines = (quality: Quality): CaptionLine[] => [
  { text: `Verdict: ${quality.verdict}`, colour: CAPTION_COLOURS[quality.verdict] },
  ...getReviewReasons(quality).map((reason) =>
    createPlainLine(formatDiagnostic(reason, { frontEnd: 'cli', hidePatientDetails: true })),
  ),
  RESEARCH_USE_LINE,
];

/** Whether the header's left and right may not be the patient's. */
export const hasUncertainSides = (scan: Scan): boolean =>
  [...checkScanOrientation(scan), ...checkMirrorImage(scan)].length > 0;
