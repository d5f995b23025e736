import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { RAS_FROM_LPS, composeAffines, createAffine, type Affine } from '@shared/geometry/affine';
import { vec3 } from '@shared/geometry/vector';
import {
  UPPER_TRIANGLE,
  VECTOR_COMPONENTS,
  type FieldComponents,
} from '../../core/volume/vector-field';
import { reorderAxes } from '../bytes/axis-order';
import { isWideType } from '../bytes/stored-voxels';
import {
  LATERALITY_UNKNOWN_MARK,
  isUsableAffine,
  createSingularAffineError,
} from '../scans/grid-checks';
import type { Scan } from '../scans/scan';
import {
  STANDARD_FIELD,
  getMetaImageField,
  isMetaImageFlagSet,
  getMetaImageNumbers,
} from './header';
import { readMetaImageFile, type MetaImageFile } from './meta-image-file';
import { formatAnatomicalOrientation } from './orientation';

const MATRIX_FIELDS = ['TransformMatrix', 'Rotation', 'Orientation'];
const MM_PER_UNIT: Readonly<Record<string, number>> = { um: 0.001, cm: 10 };

/** The matrix lists one voxel axis after another, in LPS. */
function parseAffine(file: string, image: MetaImageFile): Affine<'voxel', 'world'> {
  const rank = image.sizes.length;
  const matrix = getMetaImageNumbers(image, ...MATRIX_FIELDS);
  if (matrix && matrix.length !== rank * rank) {
    throw new InputError(
      createDiagnostic('formats.header-field-count', {
        file,
        field: 'TransformMatrix',
        count: matrix.length,
        expectedCount: rank * rank,
      }),
    );
  }
  const mm = MM_PER_UNIT[getMetaImageField(image, 'DistanceUnits') ?? ''] ?? 1;
  const spacing = getMetaImageNumbers(image, 'ElementSpacing', 'ElementSize') ?? [1, 1, 1];
  const origin = getMetaImageNumbers(image, 'Offset', 'Origin', 'Position') ?? [0, 0, 0];
  const [x, y, z] = [0, 1, 2].map((axis) =>
    vec3((i) => (matrix?.[axis * rank + i] ?? Number(i === axis)) * spacing[axis] * mm),
  );
  const corner = vec3((i) => origin[i] * mm);
  const affine = composeAffines(RAS_FROM_LPS, createAffine<'voxel', 'world'>(x, y, z, corner));
  if (!isUsableAffine(affine)) throw createSingularAffineError(file);
  return affine;
}

/** Unsigned channels are colours or layers. */
function inferComponents({ channels, type }: MetaImageFile): FieldComponents | undefined {
  const names = [VECTOR_COMPONENTS, UPPER_TRIANGLE].find(({ length }) => length === channels);
  if (!names || type.startsWith('uint')) return undefined;
  return { names, axes: 'lps', assumed: 'itk' };
}

/** ITK uses only the matrix, but a hand-written header may rely on AnatomicalOrientation. */
function checkOrientationLetters(
  image: MetaImageFile,
  affine: Affine<'voxel', 'world'>,
): Diagnostic | undefined {
  const declared = getMetaImageField(image, 'AnatomicalOrientation') ?? '';
  const actual = formatAnatomicalOrientation({ shape: [1, 1, 1], affine });
  // Programs that ignore the field write RAI for every matrix.
  const isReversed = /^[RLAPSI]{3}$/.test(declared) && declared !== 'RAI' && declared !== actual;
  if (!isReversed || actual !== 'RAI') return undefined;
  return createDiagnostic('formats.orientation-letters-disagree', { letters: declared });
}

export async function readMetaImage(file: string): Promise<Scan> {
  const image = await readMetaImageFile(file);
  const { sizes, channels, type } = image;
  if (sizes.length < 3) {
    throw new InputError(createDiagnostic('formats.not-a-volume', { file }));
  }
  const affine = parseAffine(file, image);
  const voxels = image.data.length / channels;
  const data = channels > 1 ? reorderAxes(image.data, [channels, voxels], [1, 0]) : image.data;
  const comment = getMetaImageField(image, 'Comment');
  const hasMatrix = getMetaImageField(image, ...MATRIX_FIELDS) !== undefined;
  const orientationKnown = hasMatrix && comment !== LATERALITY_UNKNOWN_MARK;
  const orientationWarning = orientationKnown
    ? checkOrientationLetters(image, affine)
    : createDiagnostic('formats.orientation-unknown');
  const seconds = getMetaImageNumbers(image, 'ElementSpacing')?.[3] ?? 0;
  return {
    path: file,
    format: 'metaimage',
    volume: { shape: vec3((axis) => sizes[axis]), affine, data },
    orientationKnown,
    mirroredHeader: orientationKnown && orientationWarning !== undefined,
    warnings: orientationWarning ? [orientationWarning] : [],
    modality: /^MET_MOD_(CT|MR|NM|US)$/.exec(getMetaImageField(image, 'Modality') ?? '')?.[1],
    components: inferComponents(image),
    description: comment,
    secondsPerFrame: sizes[3] > 1 && seconds > 0 ? seconds : undefined,
    files: image.dataFiles,
    encoding: isMetaImageFlagSet(image, 'CompressedData') ? 'MetaImage, zlib' : 'MetaImage',
    placedBy: hasMatrix ? 'TransformMatrix' : 'voxel sizes alone',
    wideType: isWideType(type) ? type : undefined,
    frameShape: [...sizes.slice(3), channels].filter((size) => size > 1),
    keyValues: [...image.fields].filter(([key]) => !STANDARD_FIELD.test(key)),
    metaImage: { channels },
  };
}
