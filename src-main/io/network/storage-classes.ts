// The storage SOP classes (PS3.4 B.5), which C-GET must name because it cannot accept "any".
import type { QueryRow } from './query';

export const STORAGE_CLASS_ROOT = '1.2.840.10008.5.1.4.1.1';

const expandClassUids = (suffixes: string): string[] =>
  suffixes
    .trim()
    .split(/\s+/)
    .map((suffix) => `${STORAGE_CLASS_ROOT}.${suffix}`);

/** CT, MR, PET, NM, secondary capture, 3D angiography, segmentation and dose. */
export const COMMON_PIXEL_CLASS_UIDS = expandClassUids(
  '2 2.1 4 4.1 128 130 20 7 13.1.1 66.4 481.2',
);

/** Reports, key objects, presentation states, documents, raw data, registrations and RT objects. */
export const COMMON_NON_PIXEL_CLASS_UIDS = [
  ...expandClassUids(
    '88.11 88.22 88.33 88.34 88.59 88.67 88.68 11.1 11.2 104.1 66 66.1 67 481.3 481.5',
  ),
  // Siemens CSA non-image
  '1.3.12.2.1107.5.9.1',
];

/** The classes whose objects have pixel data, which may be compressed. */
export const PIXEL_CLASS_UIDS = [
  ...COMMON_PIXEL_CLASS_UIDS,
  ...expandClassUids(`
    7.1 7.2 7.3 7.4 2.2 4.3 4.4 128.1 30 66.7 66.8 1 1.1 1.1.1 1.2 1.2.1 1.3 1.3.1 3 3.1 5 6 6.1 6.2 6.3
    12.1 12.1.1 12.2 12.2.1 12.3 13.1.2 13.1.3 13.1.4 13.1.5 14.1 14.2 77.1.1 77.1.1.1 77.1.2 77.1.2.1
    77.1.3 77.1.4 77.1.4.1 77.1.5.1 77.1.5.2 77.1.5.4 77.1.5.5 77.1.5.6 77.1.5.7 77.1.5.8 77.1.6 77.1.7
    77.1.8 77.1.9 81.1 82.1 481.1 481.23 481.24
  `),
];

export const NON_PIXEL_CLASS_UIDS = [
  ...COMMON_NON_PIXEL_CLASS_UIDS,
  ...expandClassUids(`
    88.35 88.40 88.50 88.65 88.69 88.70 88.71 88.72 88.73 88.74 88.75 88.76 88.77 11.3 11.4 11.5 11.6
    11.7 11.8 11.9 11.10 11.11 11.12 104.2 104.3 104.4 104.5 4.2 66.2 66.3 66.5 66.6 68.1 68.2 8 9 10 11
    129 131 9.1.1 9.1.2 9.1.3 9.1.4 9.2.1 9.3.1 9.4.1 9.4.2 9.5.1 9.6.1 9.6.2 9.7.1 9.7.2 9.7.3 9.7.4
    9.8.1 77.1.5.3 78.1 78.2 78.3 78.4 78.5 78.6 78.7 78.8 79.1 80.1 90.1 91.1 200.2 200.8 481.4 481.6
    481.7 481.8 481.9 481.10 481.11 481.12 481.13 481.14 481.15 481.16 481.17 481.18 481.19 481.20
    481.21 481.22 481.25
  `),
  // Philips MR spectrum, series data and exam card
  '1.3.46.670589.11.0.0.12.1',
  '1.3.46.670589.11.0.0.12.2',
  '1.3.46.670589.11.0.0.12.4',
];

/** Waveforms, presentation states, segmentations, reports, documents and RT objects. */
const NON_IMAGE_CLASS = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(9|11|66|88|104|481)(\.|$)/;
const NON_IMAGE_MODALITY = /^(AU|ECG|EPS|HD|RESP|PR|SEG|REG|FID|RWV|SR|KO|DOC|M3D|RT[A-Z]+)$/;

export const isNonImageClass = (classUid: string): boolean =>
  NON_IMAGE_CLASS.test(classUid) || NON_PIXEL_CLASS_UIDS.includes(classUid);

/** An object of unknown type counts as an image. The modality decides only if no class is listed. */
export const isNonImageRow = ({ classUid, modality = '' }: QueryRow): boolean =>
  classUid ? isNonImageClass(classUid) : NON_IMAGE_MODALITY.test(modality);
