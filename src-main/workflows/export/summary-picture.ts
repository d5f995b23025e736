import type { ReviewState } from '@shared/api/reviews';
import { formatShift, type ShiftReading } from '@shared/results/midline-result';
import type { Verdict } from '@shared/diagnostics/quality';
import { drawBeforeAndAfter } from '../../core/picture/before-after';
import type { Canvas } from '../../core/picture/canvas';
import { addCaption, type CaptionLine } from '../../core/picture/caption';
import { describePlane } from '../../core/plane/assess-plane';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Scan } from '../../io/scans/scan';
import { CAPTION_COLOURS, RESEARCH_USE_LINE } from './result-picture';

const PANEL_PIXELS = 512;

export interface MeasuredShift extends ShiftReading {
  readonly verdict: Verdict;
}

export interface SummaryPictureContent {
  readonly review: ReviewState;
  readonly verdict: Verdict;
  readonly shift?: MeasuredShift;
}

function createVerdictLine({
  review: { decision, used },
  verdict,
}: SummaryPictureContent): CaptionLine {
  const source = used === 'manual' ? 'set by hand' : 'automatic';
  const signOff = decision === 'undecided' ? 'not signed off' : `${decision} by a person`;
  return {
    text: `Verdict on the plane: ${verdict} (${source}, ${signOff})`,
    colour: CAPTION_COLOURS[verdict],
  };
}

function createShiftLine({ shift }: SummaryPictureContent): CaptionLine {
  if (!shift || shift.verdict === 'failed') {
    return { text: 'Midline shift: not measured', colour: CAPTION_COLOURS.plain };
  }
  const text = `Midline shift: ${formatShift(shift)}`;
  return shift.verdict === 'ok'
    ? { text, colour: CAPTION_COLOURS.plain }
    : { text: `${text}, in doubt`, colour: CAPTION_COLOURS.review };
}

const formatDegrees = (angle: number): string => `${Number(angle.toFixed(1)).toFixed(1)}°`;

export function createSummaryCaption(summary: SummaryPictureContent): CaptionLine[] {
  const { plane, pitchDeg } = summary.review;
  const { yaw, roll } = describePlane(plane).angles;
  const angleText = `Yaw ${formatDegrees(yaw)}, roll ${formatDegrees(roll)}, pitch ${formatDegrees(pitchDeg)}`;
  return [
    createVerdictLine(summary),
    createShiftLine(summary),
    { text: angleText, colour: CAPTION_COLOURS.plain },
    RESEARCH_USE_LINE,
  ];
}

/** Slices before and after, above a caption with the results. It has no patient name or date. */
export function drawSummaryPicture({ volume }: Scan, summary: SummaryPictureContent): Canvas {
  const { plane, pitchDeg } = summary.review;
  const panels = drawBeforeAndAfter(computeReferenceFrame(volume), plane, pitchDeg, PANEL_PIXELS);
  return addCaption(panels, createSummaryCaption(summary));
}
