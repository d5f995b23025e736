import { formatShift } from '@shared/results/midline-result';
import type { CaptionLine } from '../../core/picture/caption';
import type { RgbPicture } from '../../io/dicom/write/write-result';
import type { Scan } from '../../io/scans/scan';
import { drawAsymmetryPicture, drawFindingPicture } from '../asymmetry/asymmetry-picture';
import { CAPTION_COLOURS, createPlainLine, createVerdictLines } from '../export/result-picture';
import { drawMidlinePicture } from '../midline/midline-picture';
import { drawRegionPicture } from '../regions/region-picture';
import { assessFinding, type Assessment, type StudyFindings } from './measure-findings';

export interface KeyImage extends RgbPicture {
  /** The measurement that it shows, or the index of a finding. */
  readonly subject: 'shift' | 'asymmetry' | 'regions' | number;
}

/** The last lines of each key image: who checked it, its verdict, and the notice of research use. */
export const createAssessmentLines = ({ quality, isChecked }: Assessment): CaptionLine[] => [
  isChecked
    ? createPlainLine('Checked by a person')
    : { text: 'Not checked by a person', colour: CAPTION_COLOURS.review },
  ...createVerdictLines(quality),
];

/** The shift with its calliper, each finding with its outline, and the region table. */
export function drawKeyImages(
  scan: Scan,
  { alignment, shift, asymmetry, regions }: StudyFindings,
): KeyImage[] {
  const images: KeyImage[] = [];
  if (shift?.reading && shift.geometry) {
    const drawnShift = { ...shift.geometry, ...shift.reading };
    images.push({
      ...drawMidlinePicture(scan, alignment.plane, drawnShift, createAssessmentLines(shift)),
      subject: 'shift',
      comment: `Midline shift: ${formatShift(shift.reading)}`,
    });
  }
  const { result } = asymmetry;
  for (const index of result.findings.keys()) {
    const closingLines = createAssessmentLines(assessFinding(asymmetry, index));
    const picture = drawFindingPicture(scan, asymmetry, index, closingLines);
    images.push({ ...picture, subject: index, comment: `Finding ${index + 1}` });
  }
  if (result.findings.length === 0) {
    const picture = drawAsymmetryPicture(scan, asymmetry, createAssessmentLines(asymmetry));
    images.push({ ...picture, subject: 'asymmetry', comment: 'Search for findings' });
  }
  if (regions.labels) {
    const picture = drawRegionPicture(
      scan,
      regions.result,
      regions.labels,
      createAssessmentLines(regions),
    );
    images.push({ ...picture, subject: 'regions', comment: 'Regions' });
  }
  return images;
}
