import type { HeaderField } from '@shared/scans/header-field';
import { composeAffines, createAffine, createIdentity, type Affine } from '@shared/geometry/affine';
import {
  CONFIDENCE,
  FULL_MATRIX,
  UPPER_TRIANGLE,
  VECTOR_COMPONENTS,
  type FieldComponents,
} from '../../core/volume/vector-field';
import { isUsableAffine } from '../scans/grid-checks';
import { splitFieldValue } from './header';
import type { NrrdFile } from './nrrd-file';
import { getSignsToRas, parseNrrdVectors } from './space';

/** The per-axis fields that are copied to the output. */
export const AXIS_FIELDS = ['kinds', 'labels', 'centerings', 'thicknesses', 'units'] as const;

/** The NRRD header fields that `Scan` has no general field for. */
export interface NrrdMetadata {
  /** Each field's entries, verbatim: the three spatial axes, and then the frame axes. */
  readonly axes: Partial<Record<(typeof AXIS_FIELDS)[number], readonly string[]>>;
  /** Whether the frame axis varies fastest in the file, as in ITK and 3D Slicer. */
  readonly framesFirst: boolean;
  /** The measurement frame in RAS, where the file has one or gives directions that need one. */
  readonly measurementFrame?: Affine;
  readonly sampleUnits?: string;
}

/** The first kind with a matching component count is the one that is written. */
const COMPONENT_KINDS: readonly (readonly [kind: string, names: readonly string[]])[] = [
  ['vector', VECTOR_COMPONENTS],
  ['3-vector', VECTOR_COMPONENTS],
  ['covariant-vector', VECTOR_COMPONENTS],
  ['3-gradient', VECTOR_COMPONENTS],
  ['normal', VECTOR_COMPONENTS],
  ['3-normal', VECTOR_COMPONENTS],
  ['3D-symmetric-matrix', UPPER_TRIANGLE],
  ['3D-masked-symmetric-matrix', [CONFIDENCE, ...UPPER_TRIANGLE]],
  ['3D-matrix', FULL_MATRIX],
  ['3D-masked-matrix', [CONFIDENCE, ...FULL_MATRIX]],
];

export const findComponentKind = (count: number): (typeof COMPONENT_KINDS)[number] | undefined =>
  COMPONENT_KINDS.find(([, names]) => names.length === count);

export const isDiffusionNrrd = ({ custom }: NrrdFile): boolean => custom.has('DWMRI_b-value');

/** The matrix from the components of vectors, tensors and gradients to RAS. */
export function parseMeasurementFrame(nrrd: NrrdFile): Affine {
  const [x, y, z] = parseNrrdVectors(nrrd.fields.get('measurementframe'));
  const declaredFrame = x && y && z && createAffine(x, y, z);
  const [right, front, up] = getSignsToRas(nrrd) ?? [1, 1, 1];
  const rasFromSpace = createAffine([right, 0, 0], [0, front, 0], [0, 0, up]);
  return composeAffines(
    rasFromSpace,
    declaredFrame && isUsableAffine(declaredFrame) ? declaredFrame : createIdentity(),
  );
}

/** Excludes colour and diffusion images, whose frames ITK also gives the kind `vector`. */
export function findComponentAxis(
  nrrd: NrrdFile,
): { axis: number; components: FieldComponents } | undefined {
  if (isDiffusionNrrd(nrrd) || nrrd.type.startsWith('uint')) return undefined;
  for (const [axis, kind] of splitFieldValue(nrrd.fields.get('kinds')).entries()) {
    const [, names] = COMPONENT_KINDS.find(([k]) => k.toLowerCase() === kind.toLowerCase()) ?? [];
    if (names && names.length === nrrd.sizes[axis]) {
      return { axis, components: { names, axes: parseMeasurementFrame(nrrd) } };
    }
  }
  return undefined;
}

/**
 * The header fields that no other format can store. `framesKnown` is true for gradients, vectors
 * and tensors, which other formats do store.
 */
export function listNrrdSpecificFields(
  { axes, sampleUnits }: NrrdMetadata,
  framesKnown: boolean,
): HeaderField[] {
  const fields: HeaderField[] = [];
  if (sampleUnits) fields.push({ type: 'sample-units' });
  if (axes.thicknesses?.some((entry) => Number(entry) > 0))
    fields.push({ type: 'slice-thickness' });
  for (const name of framesKnown ? [] : (axes.kinds?.slice(3) ?? [])) {
    if (!/^(list|time|domain|none|\?+)$/i.test(name)) fields.push({ type: 'frame-kind', name });
  }
  return fields;
}

/** `order` lists the file's axes in the volume's order, without frame axes of size 1. */
export function extractNrrdMetadata(nrrd: NrrdFile, order: readonly number[]): NrrdMetadata {
  const { fields, sizes } = nrrd;
  const axes = AXIS_FIELDS.flatMap((name) => {
    const text = fields.get(name) ?? fields.get(name.replace('centerings', 'centers'));
    const entries = text?.match(/"(\\.|[^"\\])*"|\S+/g) ?? [];
    return entries.length === sizes.length ? [[name, order.map((axis) => entries[axis])]] : [];
  });
  const hasMeasurementFrame = fields.has('measurementframe') || isDiffusionNrrd(nrrd);
  return {
    axes: Object.fromEntries(axes) as NrrdMetadata['axes'],
    framesFirst: order.length > 3 && order.at(-1) === 0,
    measurementFrame: hasMeasurementFrame ? parseMeasurementFrame(nrrd) : undefined,
    sampleUnits: fields.get('sampleunits'),
  };
}
