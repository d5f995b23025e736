import { defineMessage } from '../definition';

const ASSUMED_CONVENTIONS = {
  fsl: "along FSL's voxel axes, as the file name indicates",
  mrtrix: 'in RAS, as MRtrix writes them',
  itk: 'in LPS, as ITK and ANTs write them',
  'ants-tensor': 'along the voxel axes, as ANTs writes them',
} as const;

const DECLARE_AXES = `Set "ComponentAxes" in its JSON sidecar to "fsl", "ras", "lps" or "voxel"`;

/** For each type of field that cannot be rotated: what the file appears to hold, and the remedy. */
const UNROTATABLE_FIELDS = {
  vectors: ['vectors whose axes are unknown', DECLARE_AXES],
  tensors: [
    'tensors whose axes or component order are unknown',
    `${DECLARE_AXES} and "ComponentOrder" to a list such as "xx xy xz yy yz zz"`,
  ],
  warp: [
    'a warp field, which depends on a second image',
    'Compose it with the exported transform in the program that made it, or register the straightened scan again',
  ],
  fod: [
    'spherical harmonic coefficients',
    'Export the MRtrix transform and apply it with mrtransform -reorient_fod yes, or fit them again to the straightened scan',
  ],
  derived: [
    'angles, colours or single components of directions',
    'Compute it again from the straightened scan',
  ],
} as const;

export type AssumedConvention = keyof typeof ASSUMED_CONVENTIONS;
export type UnrotatableField = keyof typeof UNROTATABLE_FIELDS;

export const VECTOR_FIELD_MESSAGES = {
  'vector-field.cannot-rotate': defineMessage(
    'error',
    ({ fieldType }: { fieldType: UnrotatableField }) => {
      const [description, remedy] = UNROTATABLE_FIELDS[fieldType];
      return {
        problem: `it appears to hold ${description}, so its values cannot be rotated with the scan`,
        remedy: `${remedy}. If its values do not depend on direction, set "ComponentAxes" to "none" in its JSON sidecar`,
      };
    },
  ),
  'vector-field.axes-assumed': defineMessage(
    'warning',
    ({ convention }: { convention: AssumedConvention }) =>
      `The file does not state the axes of its vectors or tensors. They were taken to be ${ASSUMED_CONVENTIONS[convention]}.`,
  ),
  'vector-field.invalid-axes': defineMessage(
    'error',
    ({ value }: { value: string }) => ({
      problem: `"ComponentAxes" in its JSON sidecar is ${value.slice(0, 40)}`,
      remedy: 'Use "fsl", "ras", "lps", "voxel" or "none"',
    }),
    { value: 'identifying' },
  ),
  'vector-field.invalid-order': defineMessage(
    'error',
    ({ value, frameCount }: { value: string; frameCount: number }) => ({
      problem: `"ComponentOrder" in its JSON sidecar is ${value.slice(0, 60)}, which does not describe its ${frameCount} frames`,
      remedy:
        'Use "x y z" for vectors, or name the six tensor components, as in "xx xy xz yy yz zz"',
    }),
    { value: 'identifying' },
  ),
  'vector-field.nifti-tensor-axes': defineMessage(
    'warning',
    () => 'NIfTI cannot state the axes of tensors. They were written along the voxel axes.',
  ),
  'vector-field.mgh-components': defineMessage(
    'warning',
    () =>
      'MGH cannot mark its frames as vector or tensor components. They were written in RAS, and other programs will not rotate them.',
  ),
  'vector-field.dicom-output': defineMessage('error', () => ({
    problem: 'it holds vectors or tensors, which a DICOM series cannot store',
    remedy: 'Write NIfTI, NRRD or MetaImage',
  })),
};
