import type { HeaderField } from '@shared/scans/header-field';
import { type Affine } from '@shared/geometry/affine';
import {
  createUnrotatableField,
  FULL_MATRIX,
  LOWER_TRIANGLE,
  VECTOR_COMPONENTS,
  type FieldComponents,
} from '../../core/volume/vector-field';
import type { Scan } from '../scans/scan';
import { getExtensionField, type NiftiExtension } from './extensions';
import type { NiftiHeader } from './header';

export const NIFTI_INTENTS = {
  label: 1002,
  neuroNames: 1003,
  matrix: 1004,
  symmetricMatrix: 1005,
  displacement: 1006,
  vector: 1007,
  fnirtField: 2006,
  topupField: 2018,
} as const;

/** Header fields, grouped by the operations that leave them valid. */
const FIELD_GROUPS = {
  /** Describe the voxel values. Always valid. */
  values: [
    'intent_code',
    'intent_p1',
    'intent_p2',
    'intent_p3',
    'intent_name',
    'cal_min',
    'cal_max',
    'aux_file',
    'toffset',
  ],
  /** Describe the acquired slices. Valid until the scan is resampled. */
  slices: ['dim_info', 'slice_code', 'slice_start', 'slice_end', 'slice_duration'],
  /** Describe the grid. Valid for any volume on it. */
  forms: [
    'qform_code',
    'sform_code',
    'quatern_b',
    'quatern_c',
    'quatern_d',
    'qoffset_x',
    'qoffset_y',
    'qoffset_z',
    'pixDims',
    'xyzt_units',
  ],
} as const;

type FieldValue<Field> = Field extends 'intent_name' | 'aux_file'
  ? string
  : Field extends 'pixDims'
    ? number[]
    : number;

export type FieldGroup<Name extends keyof typeof FIELD_GROUPS> = {
  [Field in (typeof FIELD_GROUPS)[Name][number]]: FieldValue<Field>;
};

/** The NIfTI header fields that `Scan` has no general field for. */
export interface NiftiMetadata {
  readonly version: 1 | 2;
  readonly spaceCode: number;
  /** The field groups are absent for Analyze, whose bytes have other meanings. */
  readonly values?: FieldGroup<'values'>;
  readonly slices?: FieldGroup<'slices'>;
  readonly forms?: FieldGroup<'forms'> & { readonly affine: number[][] };
  /** The affine that `forms` encode. They are copied only to a volume with this affine. */
  readonly formsAffine?: Affine<'voxel', 'world'>;
  /** Whether the qform disagrees with the sform. */
  readonly formsDiffer?: boolean;
  readonly extensions?: readonly NiftiExtension[];
}

export function extractFieldGroups({
  analyze,
  fields,
  sform,
}: NiftiHeader): Pick<NiftiMetadata, 'values' | 'slices' | 'forms'> {
  const pickGroup = <Name extends keyof typeof FIELD_GROUPS>(group: Name): FieldGroup<Name> =>
    Object.fromEntries(FIELD_GROUPS[group].map((name) => [name, fields[name]])) as FieldGroup<Name>;
  if (analyze) return {};
  const affine = sform.map((row) => [...row]);
  return {
    values: pickGroup('values'),
    slices: pickGroup('slices'),
    forms: { ...pickGroup('forms'), affine },
  };
}

export const listSliceFields = (slices?: FieldGroup<'slices'>): HeaderField[] =>
  [
    Boolean(slices?.slice_code || slices?.slice_duration) && ({ type: 'slice-timing' } as const),
    Boolean(slices?.dim_info) && ({ type: 'dim-info' } as const),
  ].filter((field) => field !== false);

/** The header fields that no other format can store. */
export function listNiftiSpecificFields(
  { values, slices, extensions = [], formsDiffer }: NiftiMetadata,
  components?: FieldComponents,
): HeaderField[] {
  const fields: HeaderField[] = [];
  if (values?.intent_code && !components?.axes)
    fields.push({ type: 'nifti-intent', code: values.intent_code });
  if (values?.toffset) fields.push({ type: 'time-offset' });
  fields.push(...listSliceFields(slices));
  if (formsDiffer) fields.push({ type: 'qform' });
  return [...fields, ...extensions.map(getExtensionField)];
}

/** The standard defines the axes of displacements only. Components are the last dimension. */
function getIntentComponents(
  { intent_code: code, intent_name: name }: FieldGroup<'values'>,
  frameShape: readonly number[],
): FieldComponents | undefined {
  const componentCount = frameShape.at(-1);
  if (code === NIFTI_INTENTS.symmetricMatrix && componentCount === LOWER_TRIANGLE.length) {
    return { names: LOWER_TRIANGLE, axes: 'voxel', assumed: 'ants-tensor' };
  }
  if (code === NIFTI_INTENTS.matrix && componentCount === FULL_MATRIX.length) {
    return createUnrotatableField('tensors');
  }
  if (componentCount !== VECTOR_COMPONENTS.length) return undefined;
  if (code === NIFTI_INTENTS.displacement) return { names: VECTOR_COMPONENTS, axes: 'ras' };
  // FSL's warps and spline coefficients depend on a second image's grid.
  if (code >= NIFTI_INTENTS.fnirtField && code <= NIFTI_INTENTS.topupField) {
    return createUnrotatableField('warp');
  }
  if (code !== NIFTI_INTENTS.vector) return undefined;
  // NiftyReg and SPM store positions in a second image.
  if (/^(NREG|Mapping|Inverse)/.test(name)) return createUnrotatableField('warp');
  // ITK always stores components in the fifth dimension.
  if (frameShape.length === 1) return createUnrotatableField('vectors');
  return { names: VECTOR_COMPONENTS, axes: 'lps', assumed: 'itk' };
}

/** The scan kind or the vector or tensor convention that the intent code implies. */
export function interpretIntent(
  { values }: NiftiMetadata,
  frameShape: readonly number[],
): Pick<Scan, 'kind' | 'components'> {
  if (!values) return {};
  const { intent_code: code } = values;
  if (code === NIFTI_INTENTS.label || code === NIFTI_INTENTS.neuroNames) return { kind: 'labels' };
  return { components: getIntentComponents(values, frameShape) };
}
