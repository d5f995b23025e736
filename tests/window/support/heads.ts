import { randomInt } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { encodeTestDicom, type Tags } from '../../dicom/dicom-bytes';
import { createNiftiBytes } from '../../formats/nifti-bytes';
import { SAMPLE } from './workstation';

// Small heads derived from the sample, independently of the code under test.

const VOXEL_MM = 3;
const SIZE = 88;
const CENTRE_MM = [0, -15, 5];

const sampleFile = gunzipSync(readFileSync(SAMPLE));
const sampleShape = [42, 44, 46].map((offset) => sampleFile.readInt16LE(offset));
const sampleOrigin = [292, 308, 324].map((offset) => sampleFile.readFloatLE(offset));
const sampleVoxels = sampleFile.subarray(sampleFile.readFloatLE(108));

function getSampleValue(x: number, y: number, z: number) {
  const i = Math.round(x - sampleOrigin[0]);
  const j = Math.round(y - sampleOrigin[1]);
  const k = Math.round(z - sampleOrigin[2]);
  const isInside =
    Math.min(i, j, k) >= 0 && i < sampleShape[0] && j < sampleShape[1] && k < sampleShape[2];
  return isInside ? sampleVoxels[i + sampleShape[0] * (j + sampleShape[1] * k)] : 0;
}

/** A bright rod from within the patient's left hemisphere to `endMm` left of the middle. */
const isInMarker = (x: number, y: number, z: number, endMm: number) =>
  x < -45 && x > -endMm && Math.hypot(y - CENTRE_MM[1] - 0.2 * x, z - CENTRE_MM[2] - 0.14 * x) < 17;

/** The protruding marker ends outside the scalp, so it is visible in 3D. */
const MARKER_ENDS_MM = { inside: 78, protruding: 124 };

/** Inverts a displacement along x that is largest at the septum and falls to zero inside the skull. */
function invertPush(x: number, y: number, z: number, pushMm: number) {
  if (pushMm === 0) return x;
  const radius = Math.min(1, Math.hypot((x - pushMm) / 52, (y - 4) / 58, (z - 11) / 40));
  return radius < 1 ? x - pushMm * Math.cos((Math.PI * radius) / 2) ** 2 : x;
}

interface HeadOptions {
  /** Where each voxel axis points, such as "PIL". */
  order?: string;
  marker?: keyof typeof MARKER_ENDS_MM;
  /** Header fields for `createNiftiBytes`. */
  header?: object;
  /** Another contrast, from the head's value and whether the voxel is in the marker. */
  contrast?: (value: number, marked: boolean) => number;
  /** How far to the right the header puts the head, as if the patient had moved. */
  movedMm?: number;
  /** How far to the patient's right the septum is pushed. */
  pushMm?: number;
}

const getCoordinate = (row: number[], i: number, j: number, k: number) =>
  row[0] * i + row[1] * j + row[2] * k + row[3];

/** The voxel values, and the first three rows of their affine. */
function renderSmallHead(options: HeadOptions) {
  const { order = 'RAS', marker, pushMm = 0 } = options;
  const { contrast = (value, marked) => (marked ? 255 : Math.min(value, 170)) } = options;
  const rows = ['RL', 'AP', 'SI'].map(([plus, minus], axis) => {
    const steps = [...order].map((to) => VOXEL_MM * (Number(to === plus) - Number(to === minus)));
    return [...steps, CENTRE_MM[axis] - ((steps[0] + steps[1] + steps[2]) * (SIZE - 1)) / 2];
  });
  const values = new Uint8Array(SIZE ** 3).map((_, index) => {
    const i = index % SIZE;
    const j = Math.floor(index / SIZE) % SIZE;
    const k = Math.floor(index / SIZE ** 2);
    const x = getCoordinate(rows[0], i, j, k);
    const y = getCoordinate(rows[1], i, j, k);
    const z = getCoordinate(rows[2], i, j, k);
    return contrast(
      getSampleValue(invertPush(x, y, z, pushMm), y, z),
      !!marker && isInMarker(x, y, z, MARKER_ENDS_MM[marker]),
    );
  });
  return { rows, values };
}

export function writeSmallHead(file: string, options: HeadOptions = {}) {
  const { header, movedMm = 0 } = options;
  const { rows, values } = renderSmallHead(options);
  const geometry = {
    dim: [3, SIZE, SIZE, SIZE, 1, 1, 1, 1],
    pixdim: [1, 3, 3, 3],
    srow: rows.flat().map((entry, index) => (index === 3 ? entry + movedMm : entry)),
  };
  const headerBytes = createNiftiBytes({ type: 'Uint8', values: [], ...geometry, ...header });
  const bytes = Buffer.concat([headerBytes, values]);
  writeFileSync(file, file.endsWith('.gz') ? gzipSync(bytes) : bytes);
  return file;
}

/** Writes the head as an axial MR series of a new study, with `tags` in every image. */
export function writeDicomHead(directory: string, tags: Tags, { pushMm }: HeadOptions = {}) {
  const { rows, values } = renderSmallHead({ order: 'LPS', pushMm });
  const uidRoot = `2.25.${randomInt(1, 2 ** 47)}`;
  mkdirSync(directory, { recursive: true });
  for (let slice = 0; slice < SIZE; slice++) {
    const image = encodeTestDicom({
      ImageType: ['ORIGINAL', 'PRIMARY', 'AXIAL'],
      SOPClassUID: '1.2.840.10008.5.1.4.1.1.4',
      Modality: 'MR',
      StudyInstanceUID: `${uidRoot}.1`,
      SeriesInstanceUID: `${uidRoot}.2`,
      FrameOfReferenceUID: `${uidRoot}.3`,
      SOPInstanceUID: `${uidRoot}.4.${slice + 1}`,
      SeriesNumber: 2,
      InstanceNumber: slice + 1,
      ImagePositionPatient: [-rows[0][3], -rows[1][3], rows[2][3] + slice * VOXEL_MM],
      ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
      PixelSpacing: [VOXEL_MM, VOXEL_MM],
      SliceThickness: VOXEL_MM,
      SamplesPerPixel: 1,
      PhotometricInterpretation: 'MONOCHROME2',
      Rows: SIZE,
      Columns: SIZE,
      BitsAllocated: 16,
      BitsStored: 16,
      HighBit: 15,
      PixelRepresentation: 0,
      PixelData: new Uint16Array(values.subarray(slice * SIZE ** 2, (slice + 1) * SIZE ** 2)),
      ...tags,
    });
    writeFileSync(path.join(directory, `${1000 + slice}.dcm`), image);
  }
  return directory;
}
