import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { readBytes, withByteSource, type ByteSource } from '../bytes/byte-source';
import { createUnrotatableField } from '../../core/volume/vector-field';
import { createDataTooLongError, getMinSurplusBytes, readVoxels } from '../bytes/stored-voxels';
import {
  LATERALITY_UNKNOWN_MARK,
  isUsableAffine,
  createSingularAffineError,
} from '../scans/grid-checks';
import type { Scan } from '../scans/scan';
import {
  COLOUR_TABLE_TAG,
  parseMghFooter,
  parseLateralityTag,
  getMghTagField,
  isMghFooter,
} from './footer';
import { readMghHeader } from './header';

/** A colour table and a long history take a few hundred kilobytes. */
const MAX_FOOTER_BYTES = 2 ** 23;
const LABEL_INTENT = 1;
const WARP_INTENTS = [3, 4];

async function readMghSource(file: string, source: ByteSource): Promise<Scan> {
  const header = await readMghHeader(file, source);
  const { shape, affine, frames, type, intent, degreesOfFreedom } = header;
  if (shape[0] > 1 && shape[1] === 1 && shape[2] === 1) {
    throw new InputError(createDiagnostic('formats.surface-data', { file, container: 'MGH' }));
  }
  if (!isUsableAffine(affine)) throw createSingularAffineError(file);

  const dimensions = frames === 1 ? shape : [...shape, frames];
  const layout = { type, dimensions, littleEndian: false };
  const data = await readVoxels(file, source, layout);
  const trailer = Buffer.from(await readBytes(source, Math.min(source.maxBytes, MAX_FOOTER_BYTES)));
  const isSurplus = trailer.length >= getMinSurplusBytes(layout) && !isMghFooter(trailer);
  if (isSurplus || trailer.length === MAX_FOOTER_BYTES) throw createDataTooLongError(file, layout);
  const footer = parseMghFooter(trailer);

  const tags = footer.tags.filter((tag) => !parseLateralityTag(tag));
  const mark = footer.tags.map(parseLateralityTag).find(Boolean);
  const orientationKnown = header.hasDirections && mark !== LATERALITY_UNKNOWN_MARK;
  const labelled = intent === LABEL_INTENT || tags.some(({ code }) => code === COLOUR_TABLE_TAG);
  const [repetitionMs] = footer.sequence;
  return {
    path: file,
    format: 'mgh',
    volume: { shape, affine, data },
    orientationKnown,
    warnings: orientationKnown ? [] : [createDiagnostic('formats.orientation-unknown')],
    description: mark,
    kind: labelled ? 'labels' : undefined,
    components:
      WARP_INTENTS.includes(intent) && frames === 3 ? createUnrotatableField('warp') : undefined,
    secondsPerFrame: frames > 1 && repetitionMs > 0 ? repetitionMs / 1000 : undefined,
    encoding: source.compressed ? 'MGH, gzip' : 'MGH',
    placedBy: header.hasDirections ? 'direction cosines' : "FreeSurfer's default",
    frameShape: dimensions.slice(3),
    mgh: { intent, degreesOfFreedom, sequence: footer.sequence, tags },
    formatSpecificFields: [
      ...(footer.sequence.slice(frames > 1 ? 1 : 0).some(Boolean)
        ? [{ type: 'sequence-timing' } as const]
        : []),
      ...tags.map(getMghTagField),
    ],
  };
}

/** Reads FreeSurfer's `.mgh`, or `.mgz`, which is the same gzipped. */
export const readMgh = (file: string): Promise<Scan> =>
  withByteSource(file, {}, (source) => readMghSource(file, source));
