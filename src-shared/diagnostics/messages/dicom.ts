// Errors of a single DICOM file or zip archive.
import { defineMessage } from '../definition';

const COPY_AGAIN = 'Copy or export the scan again';
const EXTRACT_ARCHIVE = 'Extract the archive, and open the directory';

const COMPRESSION_NAMES = {
  video: 'video',
  'jpeg-xl': 'JPEG XL',
  'jpeg-12-bit': 'lossy 12-bit JPEG',
  'rle-1-bit': '1-bit RLE',
  unknown: 'an unknown format',
} as const;
export type UnsupportedCompression = keyof typeof COMPRESSION_NAMES;

const defineDamage = (problem: string): ReturnType<typeof defineMessage<object>> =>
  defineMessage('error', () => ({ problem, remedy: COPY_AGAIN }));

export const DICOM_MESSAGES = {
  'dicom.input-unreadable': defineMessage('error', () => ({
    problem: 'the path does not exist or cannot be read',
    remedy: 'Check the path and its permissions',
  })),
  'dicom.read-failed': defineMessage(
    'error',
    ({ errorCode }: { errorCode: string }) => ({
      problem: `the file cannot be read (${errorCode})`,
      remedy: 'Check its permissions and its disk',
    }),
    { errorCode: 'public' },
  ),
  'dicom.file-changed': defineDamage('the file changed while it was being read'),
  'dicom.truncated-header': defineDamage('the DICOM header is truncated'),
  'dicom.invalid-element': defineDamage('the DICOM header contains an invalid element'),
  'dicom.nesting-too-deep': defineMessage('error', ({ maxDepth }: { maxDepth: number }) => ({
    problem: `the DICOM header nests sequences more than ${maxDepth} levels deep`,
    remedy: COPY_AGAIN,
  })),
  'dicom.missing-pixel-data': defineDamage('the file ends before its PixelData element'),
  'dicom.truncated-pixel-data': defineDamage(
    'the file is truncated: it has fewer pixels than its header declares',
  ),
  'dicom.missing-image-size': defineDamage('Rows or Columns is missing or 0'),
  'dicom.frame-count-mismatch': defineMessage(
    'error',
    ({ frameCount, groupCount }: { frameCount: number; groupCount: number }) => ({
      problem: `NumberOfFrames is ${frameCount}, but the header describes ${groupCount} frames`,
      remedy: COPY_AGAIN,
    }),
  ),
  'dicom.invalid-modality-lut': defineDamage(
    'the LUTData of the modality look-up table does not match its LUTDescriptor',
  ),
  'dicom.corrupt-compressed-pixels': defineDamage('the compressed pixel data is damaged'),
  'dicom.corrupt-deflate-stream': defineDamage('the compressed data is damaged'),
  'dicom.unsupported-compression': defineMessage(
    'error',
    ({ compression, syntax }: { compression: UnsupportedCompression; syntax: string }) => ({
      problem: `the pixels are compressed as ${COMPRESSION_NAMES[compression]} (transfer syntax ${syntax}), which Midplane does not decode`,
      remedy: 'Export the series uncompressed',
    }),
    { syntax: 'public' },
  ),
  'dicom.expansion-limit': defineMessage('error', ({ maxBytes }: { maxBytes: number }) => ({
    problem: `the file decompresses to more than its limit of ${Math.round(maxBytes / 2 ** 20)} MB`,
    remedy: 'Use the uncompressed DICOM files',
  })),
  'dicom.zip-corrupt': defineDamage('the zip archive is damaged or truncated'),
  'dicom.zip-checksum-mismatch': defineDamage(
    'the CRC-32 checksum of the zip entry does not match',
  ),
  'dicom.zip-encrypted': defineMessage('error', () => ({
    problem: 'the zip archive is protected by a password',
    remedy: EXTRACT_ARCHIVE,
  })),
  'dicom.zip-unsupported-method': defineMessage('error', ({ method }: { method: number }) => ({
    problem: `the zip archive uses compression method ${method}, and only deflate is supported`,
    remedy: EXTRACT_ARCHIVE,
  })),
  'dicom.invalid-contour': defineMessage('error', ({ roiNumber }: { roiNumber: number }) => ({
    problem: `the ContourData of ROI ${roiNumber} is not a list of 3D points`,
    remedy: 'Export the structure set again',
  })),
  'dicom.contour-not-in-slice': defineMessage(
    'error',
    ({ roiNumber, sliceSpan }: { roiNumber: number; sliceSpan: number }) => ({
      problem: `a contour of ROI ${roiNumber} crosses ${sliceSpan.toFixed(1)} slices of the referenced series, but must lie within one`,
      remedy: 'Export the structures as a DICOM segmentation or a label map',
    }),
  ),
};
