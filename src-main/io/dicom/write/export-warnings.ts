import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { DroppedMetadata } from '@shared/diagnostics/messages/dicom-export';
import { composeAffines } from '@shared/geometry/affine';
import type { SeriesContent, SeriesWriteOptions } from './content';
import { getPhaseEncodingDirection } from './plane-attributes';
import { getLpsFromOutput } from './series-header';
import { findLostMappings, losesPhilipsScale } from './value-mappings';

const OVERLAY_ROWS = '60000010';

/** The source's metadata that a classic image of the result cannot carry. */
function findDroppedMetadata(content: SeriesContent, options: SeriesWriteOptions): Diagnostic[] {
  const { header, sections, modality } = content;
  const inverted = options.source?.dicom?.inverted;
  if (content.values === 'other' && !inverted) return [];
  const frames = inverted ? [{ instances: [] }] : content.sourceFrames;
  const isEpiRun = header.values('ScanningSequence').includes('EP') && content.frames > 1;
  const affine = composeAffines(getLpsFromOutput(options), sections.affine);
  const isDropped: Record<DroppedMetadata, boolean> = {
    'philips-scale': losesPhilipsScale(frames),
    'slice-timing': isEpiRun,
    'phase-encoding':
      isEpiRun &&
      header.has('InPlanePhaseEncodingDirection') &&
      !getPhaseEncodingDirection(header, affine),
    'gate-timing': modality === 'PT' && header.values('SeriesType')[0] === 'GATED',
    'segment-names': header.has('SegmentSequence') || header.has('StructureSetROISequence'),
    'multi-energy': header.values('MultienergyCTAcquisition')[0] === 'YES',
    overlays: OVERLAY_ROWS in header.set,
  };
  const items = (Object.keys(isDropped) as DroppedMetadata[]).filter((item) => isDropped[item]);
  const labels = findLostMappings(frames, header);
  return [
    labels.length > 0 && createDiagnostic('dicom-export.mappings-dropped', { labels }),
    items.length > 0 && createDiagnostic('dicom-export.metadata-dropped', { items }),
  ].filter((warning) => warning !== false);
}

/** A warning for each way in which the written series differs from its source. */
export function getExportWarnings(
  content: SeriesContent,
  options: SeriesWriteOptions,
): Diagnostic[] {
  const { pixels, modality, values, header } = content;
  const { source } = options;
  const characterSet = header.unknownCharacterSet;
  return [
    !source?.modality && createDiagnostic('dicom-export.modality-assumed', { modality }),
    characterSet !== undefined &&
      createDiagnostic('dicom-export.unknown-character-set', { characterSet }),
    modality === 'NM' && createDiagnostic('dicom-export.spect-as-secondary-capture'),
    values === 'multiplied' && createDiagnostic('dicom-export.pet-rescaled'),
    pixels.rounded && createDiagnostic('dicom-export.values-rounded', { step: pixels.slope }),
    ...findDroppedMetadata(content, options),
    source?.orientationKnown === false && createDiagnostic('dicom-export.sides-unknown'),
  ].filter((warning) => warning !== false);
}
