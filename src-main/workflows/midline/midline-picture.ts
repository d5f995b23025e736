import type { Plane } from '@shared/geometry/plane';
import {
  formatShift,
  type ShiftReading,
  type MidlineResult,
  type Shift,
} from '@shared/results/midline-result';
import type { Canvas } from '../../core/picture/canvas';
import { addCaption, type CaptionLine } from '../../core/picture/caption';
import { SHIFT_COLOURS, drawShiftPanels, type DrawnShift } from '../../core/picture/shift-panels';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { encodePng } from '../../io/results/png';
import type { Scan } from '../../io/scans/scan';
import { createPlainLine, createVerdictLines, hasUncertainSides } from '../export/result-picture';

const LEGEND = [
  { text: 'Falx line', colour: SHIFT_COLOURS.falx },
  { text: 'Traced midline', colour: SHIFT_COLOURS.traced },
  { text: 'Calliper', colour: SHIFT_COLOURS.calliper },
];

/** `closingLines` end the caption. */
export function drawMidlinePicture(
  scan: Scan,
  plane: Plane,
  shift: DrawnShift & ShiftReading,
  closingLines: readonly CaptionLine[],
): Canvas {
  const panels = drawShiftPanels(
    computeReferenceFrame(scan.volume),
    plane,
    shift,
    hasUncertainSides(scan),
  );
  const legend = LEGEND.filter(
    ({ colour }) => colour !== SHIFT_COLOURS.traced || shift.traced.length > 0,
  );
  return addCaption(
    panels,
    [createPlainLine(`Midline shift: ${formatShift(shift)}`), ...closingLines],
    legend,
  );
}

export const encodeMidlinePng = (scan: Scan, result: MidlineResult & Shift): Uint8Array =>
  encodePng(drawMidlinePicture(scan, result.plane, result, createVerdictLines(result.quality)));
