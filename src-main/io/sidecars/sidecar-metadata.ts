import path from 'node:path';
import { isProjectionTerm, type ScanKind } from '@shared/scans/scan-kind';
import { sampleStratified } from '../../core/statistics';
import { isTensorField } from '../../core/volume/vector-field';
import { getScaling, type Volume } from '../../core/volume/volume';
import { getScanStem } from '../scans/file-names';
import type { Scan } from '../scans/scan';
import type { SidecarFields } from './json-sidecar';
import { readSidecarFields } from './find-sidecars';
import { identifyComponents } from './field-conventions';

/** BIDS's names for phase, and dcm2niix's. */
const PHASE_NAME = /(^|_)part-phase(_|$)|_(phasediff|phase[12]?|ph)$/;
const DICOM_MODALITIES: Readonly<Record<string, string>> = { PET: 'PT', MRI: 'MR', SPECT: 'NM' };
const SAMPLE_SIZE = 4000;
/** `_mask` also names a masked scan, which has many more distinct values than this. */
const MAX_MASK_VALUES = 16;

function parseModality({ Modality }: SidecarFields): string | undefined {
  const code = typeof Modality === 'string' ? Modality.trim().toUpperCase() : '';
  return DICOM_MODALITIES[code] ?? (/^(CT|MR|PT|NM|US|XA|RTDOSE)$/.test(code) ? code : undefined);
}

function hasIntegerValues(volume: Volume, maxValueCount: number): boolean {
  const { slope, intercept } = getScaling(volume);
  const values = [...new Set(sampleStratified(volume.data, SAMPLE_SIZE))];
  const isInteger = (value: number): boolean => !(Math.abs(value - Math.round(value)) > 0.01);
  return values.length <= maxValueCount && values.every((v) => isInteger(v * slope + intercept));
}

function inferKindFromMetadata(
  name: string,
  fields: SidecarFields,
  volume: Volume,
): ScanKind | undefined {
  if (/_(dseg|mask)$/.test(name)) {
    const maxValueCount = name.endsWith('mask') ? MAX_MASK_VALUES : Infinity;
    return hasIntegerValues(volume, maxValueCount) ? 'labels' : undefined;
  }
  const imageType = [fields.ImageType, fields.ComplexImageComponent].flat().join('\\');
  // A field map in hertz has been unwrapped.
  if (fields.Units === 'Hz' || /FIELDMAPHZ/.test(imageType)) return undefined;
  if (/(^|\\)(P|PHASE)(\\|$)/.test(imageType)) return 'phase';
  return PHASE_NAME.test(name) && !/(^|\\)(M|MAGNITUDE)(\\|$)/.test(imageType)
    ? 'phase'
    : undefined;
}

/** Fills in the kind, modality and components from a scan's file name and JSON sidecar. */
export function applySidecarMetadata(scan: Scan): Scan {
  const name = path.basename(getScanStem(scan.path));
  const fields = readSidecarFields(scan);
  const components = identifyComponents(scan, fields);
  const fieldKind = components && (isTensorField(components) ? 'tensors' : 'vectors');
  return {
    ...scan,
    components,
    kind: scan.kind ?? fieldKind ?? inferKindFromMetadata(name, fields, scan.volume),
    modality: scan.modality ?? parseModality(fields),
    ...([fields.ImageType].flat().map(String).some(isProjectionTerm) && { projection: true }),
  };
}
