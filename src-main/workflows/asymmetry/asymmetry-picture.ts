import {
  describeFinding,
  formatThreshold,
  type AsymmetryResult,
  type Finding,
} from '@shared/results/asymmetry-result';
import type { Canvas, Colour } from '../../core/picture/canvas';
import { addCaption, type CaptionLine } from '../../core/picture/caption';
import { drawLabelPanels, type LabelSlice } from '../../core/picture/label-panels';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Volume } from '../../core/volume/volume';
import { encodePng } from '../../io/results/png';
import type { Scan } from '../../io/scans/scan';
import { createPlainLine, createVerdictLines, hasUncertainSides } from '../export/result-picture';

/** One colour for each of the largest findings, which get a row of slices. */
const FINDING_COLOURS: readonly Colour[] = [
  [255, 110, 90],
  [70, 215, 235],
  [235, 140, 255],
];
const MINOR_FINDING_COLOUR: Colour = [225, 225, 130];
const MAX_LISTED_FINDINGS = 8;

export const getFindingColour = (label: number): Colour =>
  FINDING_COLOURS[label - 1] ?? MINOR_FINDING_COLOUR;

const createSliceRow = (row: Omit<LabelSlice, 'view'>): LabelSlice[] => [
  { ...row, view: 'axial' },
  { ...row, view: 'coronal' },
  { ...row, view: 'sagittal' },
];

const createFindingRow = ({ centre }: Finding, index: number): LabelSlice[] =>
  createSliceRow({ through: centre, title: `Finding ${index + 1}` });

const createFindingLine = (finding: Finding, index: number): CaptionLine => ({
  text: `Finding ${index + 1}: ${describeFinding(finding)}`,
  colour: getFindingColour(index + 1),
});

function createFindingLines({ result, dismissedCount }: OutlinedFindings): CaptionLine[] {
  const { findings } = result;
  if (findings.length === 0 && dismissedCount) {
    return [createPlainLine(`No finding is reported. A reader dismissed ${dismissedCount}.`)];
  }
  if (findings.length === 0)
    return [createPlainLine(`No finding reaches ${formatThreshold(result)}.`)];
  const lines = findings.slice(0, MAX_LISTED_FINDINGS).map(createFindingLine);
  const unlistedCount = findings.length - lines.length;
  return unlistedCount > 0
    ? [...lines, { text: `Smaller findings: ${unlistedCount}`, colour: MINOR_FINDING_COLOUR }]
    : lines;
}

/** In `outlines`, finding n has label n. */
export interface OutlinedFindings {
  readonly result: AsymmetryResult;
  readonly outlines: Volume;
  /** The findings that a reader removed from `result`. */
  readonly dismissedCount?: number;
}

const drawOutlinePanels = (
  scan: Scan,
  { result, outlines }: OutlinedFindings,
  slices: readonly LabelSlice[],
  getColour: (label: number) => Colour | undefined,
): Canvas =>
  drawLabelPanels(computeReferenceFrame(scan.volume), {
    plane: result.plane,
    slices,
    overlay: { labels: outlines, getColour, fillOpacity: 0, outlineWidthPx: 2 },
    areSidesUncertain: hasUncertainSides(scan),
  });

/** The finding at `index` alone. `closingLines` end the caption. */
export function drawFindingPicture(
  scan: Scan,
  outlined: OutlinedFindings,
  index: number,
  closingLines: readonly CaptionLine[],
): Canvas {
  const { findings, note } = outlined.result;
  const panels = drawOutlinePanels(
    scan,
    outlined,
    createFindingRow(findings[index], index),
    (label) => (label === index + 1 ? getFindingColour(label) : undefined),
  );
  return addCaption(panels, [
    createFindingLine(findings[index], index),
    createPlainLine(note),
    ...closingLines,
  ]);
}

/** The largest findings, or the middle of the head if there is none. */
export function drawAsymmetryPicture(
  scan: Scan,
  outlined: OutlinedFindings,
  closingLines: readonly CaptionLine[],
): Canvas {
  const { result } = outlined;
  const slices =
    result.findings.length > 0
      ? result.findings.slice(0, FINDING_COLOURS.length).flatMap(createFindingRow)
      : createSliceRow({ through: result.plane.point });
  const panels = drawOutlinePanels(scan, outlined, slices, getFindingColour);
  return addCaption(panels, [
    ...createFindingLines(outlined),
    createPlainLine(result.note),
    ...closingLines,
  ]);
}

export const encodeAsymmetryPng = (
  scan: Scan,
  result: AsymmetryResult,
  outlines: Volume,
): Uint8Array =>
  encodePng(drawAsymmetryPicture(scan, { result, outlines }, createVerdictLines(result.quality)));
