// Most diffusion and registration programs mark vector and tensor images by file name alone, and
// they differ in their axes. A field is rotated only where its convention can be identified.
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { inferTensorOrder } from '../../core/volume/tensor-order';
import {
  DIAGONAL_FIRST,
  NAMED_AXES,
  UPPER_TRIANGLE,
  VECTOR_COMPONENTS,
  createUnrotatableField,
  isTensorField,
  type FieldComponents,
} from '../../core/volume/vector-field';
import { getScanStem } from '../scans/file-names';
import { countScanFrames } from '../scans/frame-count';
import type { Scan } from '../scans/scan';
import type { SidecarFields } from './json-sidecar';

/** Matches any of `words` between separators, in either case. */
const createWordPattern = (words: string): RegExp =>
  new RegExp(`(^|[^a-z])(${words})($|[^a-z])`, 'i');

/** The outputs of FSL's dtifit and bedpostx. */
const FSL_VECTOR_NAME = /(^|_)(V[123]|dyads\d+(_thr[\d.]+)?(_modf\d)?)$/;
const DIRECTION_NAME = createWordPattern(
  'v[123]|ev[123]?|evecs?|eig(en)?vec(tor)?s?|vec(tor)?s?|dyads?|peaks?|dirs|directions?|fit_dir',
);
const TENSOR_NAME = createWordPattern('(dt|dti|dwi|diffusion)?tensors?');
/** These also name raw diffusion runs, so only the values can confirm a tensor. */
const POSSIBLE_TENSOR_NAME = createWordPattern('dti?|dwimap');
const HIGHER_TENSOR_NAME = createWordPattern('dkt|kt|grad_dev');
const WARP_NAME = createWordPattern(
  '(inv(erse)?_?)?warp(s|field|coef)?|deform(ation)?s?(field)?|disp(lacement)?s?(field)?|dvf|xfm|fieldcoef|[a-z]*[0-9]+(inverse)?warp',
);
const SPM_DEFORMATION_NAME = /^(i?y|u)_/;
const FOD_NAME = createWordPattern('(wm)?f?od[fs]?(norm)?|fodfs?|sh|shm');
const SH_COEFFICIENT_COUNTS = [6, 15, 28, 45, 66, 91, 120, 153];
/** bedpostx's polar angles, and the NODDI toolbox's separate vector components. */
const ANGLE_OR_COMPONENT_NAME = /(^|_)((th|ph)\d+samples|fibredirs_[xyz]vec)$/;
const COLOUR_FA_NAME = createWordPattern('(col(ou?r)?_?|c)fa|fa_?(col(ou?r)?|rgb)|dec(fa)?');
/** The values of `OrientationEncoding.Reference` in the BIDS proposal for diffusion models. */
const BIDS_AXES: Readonly<Record<string, string>> = { xyz: 'ras', ijk: 'voxel', bvec: 'fsl' };

const isFromMrtrix = ({ description = '' }: Scan): boolean => description.startsWith('MRtrix');

/** NIfTI puts components in its last dimension, but several vectors are stored one after another. */
function createVectorField(scan: Scan): FieldComponents {
  const { frameShape = [] } = scan;
  const hasComponentsLast = frameShape.length > 1 && frameShape[0] !== 3 && frameShape.at(-1) === 3;
  const vectorCount = hasComponentsLast ? 1 : countScanFrames(scan) / 3;
  return { names: VECTOR_COMPONENTS, vectorCount, isExternal: true };
}

function identifyTensorField(scan: Scan, name: string): FieldComponents | undefined {
  const isNamedTensor = TENSOR_NAME.test(name);
  if (!isNamedTensor && !POSSIBLE_TENSOR_NAME.test(name)) return undefined;
  const names = inferTensorOrder(scan.volume);
  if (!names && !isNamedTensor) return undefined;
  if (names === DIAGONAL_FIRST && isFromMrtrix(scan)) {
    return { names, axes: 'ras', assumed: 'mrtrix', isExternal: true };
  }
  // MRtrix may only have converted the file, so FSL's order with its description is ambiguous.
  if (names === UPPER_TRIANGLE && /(^|_)tensor$/.test(name) && !isFromMrtrix(scan)) {
    return { names, axes: 'fsl', assumed: 'fsl', isExternal: true };
  }
  return createUnrotatableField('tensors');
}

function identifyDirectionField(scan: Scan, name: string): FieldComponents {
  const isFslName = FSL_VECTOR_NAME.test(name) && countScanFrames(scan) === 3;
  const field = { ...createVectorField(scan), isAxial: true };
  if (isFslName && !isFromMrtrix(scan)) return { ...field, axes: 'fsl', assumed: 'fsl' };
  if (!isFslName && isFromMrtrix(scan)) return { ...field, axes: 'ras', assumed: 'mrtrix' };
  return { ...createUnrotatableField('vectors'), isAxial: true };
}

function identifyByName(scan: Scan, name: string): FieldComponents | undefined {
  const frameCount = countScanFrames(scan);
  if (ANGLE_OR_COMPONENT_NAME.test(name)) return createUnrotatableField('derived');
  if (SH_COEFFICIENT_COUNTS.includes(frameCount) && FOD_NAME.test(name)) {
    return createUnrotatableField('fod');
  }
  if (frameCount === 3) {
    if (WARP_NAME.test(name) || SPM_DEFORMATION_NAME.test(name))
      return createUnrotatableField('warp');
    if (COLOUR_FA_NAME.test(name)) return createUnrotatableField('derived');
  }
  const tensorField = frameCount === 6 ? identifyTensorField(scan, name) : undefined;
  if (tensorField) return tensorField;
  if (
    [9, 15, 21].includes(frameCount) &&
    (TENSOR_NAME.test(name) || HIGHER_TENSOR_NAME.test(name))
  ) {
    return createUnrotatableField('tensors');
  }
  // `v1` also numbers versions and visits, so a longer run needs a more specific word.
  const specificName = frameCount === 3 ? name : name.replace(/v[123]/gi, '');
  const isDirection = frameCount % 3 === 0 && frameCount <= 30 && DIRECTION_NAME.test(specificName);
  return isDirection ? identifyDirectionField(scan, name) : undefined;
}

function parseComponentOrder(scan: Scan, order: unknown, isTensor: boolean): FieldComponents {
  const frameCount = countScanFrames(scan);
  const text = (Array.isArray(order) ? order.join(' ') : String(order ?? '')).toLowerCase();
  const declaredNames = text.match(/[a-z]+/g) ?? undefined;
  if (declaredNames ? String(declaredNames) === 'x,y,z' : !isTensor) {
    if (frameCount % 3 === 0) return createVectorField(scan);
  } else if (frameCount === 6) {
    const names =
      declaredNames?.map((name) => [...name].sort().join('')) ?? inferTensorOrder(scan.volume);
    if (!names) return createUnrotatableField('tensors');
    if (String(names.toSorted()) === String(UPPER_TRIANGLE)) return { names, isExternal: true };
  }
  const value = JSON.stringify(order ?? null);
  throw new InputError(
    createDiagnostic('vector-field.invalid-order', { file: scan.path, value, frameCount }),
  );
}

function applyDeclaredAxes(
  scan: Scan,
  { ComponentAxes: declaredAxes, ComponentOrder: order }: SidecarFields,
  detected?: FieldComponents,
): FieldComponents | undefined {
  const axesName = String(declaredAxes).trim().toLowerCase();
  if (axesName === 'none') return undefined;
  const axes = NAMED_AXES.find((candidate) => candidate === axesName);
  if (!axes) {
    const value = JSON.stringify(declaredAxes);
    throw new InputError(createDiagnostic('vector-field.invalid-axes', { file: scan.path, value }));
  }
  // Axes alone do not make spherical harmonics or angles rotatable.
  if (!order && (detected?.unrotatable === 'fod' || detected?.unrotatable === 'derived'))
    return detected;
  const isTensor = detected ? isTensorField(detected) : countScanFrames(scan) === 6;
  if (!order && isTensor && countScanFrames(scan) !== 6) return detected;
  const field = parseComponentOrder(scan, order, isTensor);
  if (field.unrotatable) return field;
  const isDisplacement = detected?.unrotatable === 'warp' || detected?.assumed === 'itk';
  return { ...field, axes, isAxial: !isTensorField(field) && !isDisplacement };
}

/** Combines the header's `scan.components` with the file name. The header takes precedence. */
function detectComponents(scan: Scan): FieldComponents | undefined {
  const name = path.basename(getScanStem(scan.path));
  const fromHeader = scan.components;
  const fromName = scan.diffusion ? undefined : identifyByName(scan, name);
  if (!fromHeader) return fromName;
  if (fromHeader.unrotatable)
    return fromHeader.unrotatable === 'warp' ? fromHeader : (fromName ?? fromHeader);
  // NIfTI's vector intent only suggests ITK, so a name from another program makes it ambiguous.
  if (scan.nifti && fromHeader.assumed === 'itk') {
    if (SPM_DEFORMATION_NAME.test(name)) return createUnrotatableField('warp');
    if (fromName?.axes) return createUnrotatableField('vectors');
  }
  return fromName?.isAxial ? { ...fromHeader, isAxial: true } : fromHeader;
}

/** The scan's vector or tensor convention, from its sidecar `fields`, its header and its name. */
export function identifyComponents(scan: Scan, fields: SidecarFields): FieldComponents | undefined {
  const detected = detectComponents(scan);
  if (fields.ComponentAxes !== undefined) return applyDeclaredAxes(scan, fields, detected);
  const encoding = Object(fields.OrientationEncoding) as SidecarFields;
  if (encoding.Type === 'sh') return createUnrotatableField('fod');
  if (/^(amplitudes|dec|(unit)?spherical)$/.test(String(encoding.Type)))
    return createUnrotatableField('derived');
  if (!/^(tensor|(unit)?3vector)$/.test(String(encoding.Type))) return detected;
  const field = createUnrotatableField(encoding.Type === 'tensor' ? 'tensors' : 'vectors');
  const axes = BIDS_AXES[String(encoding.Reference)];
  return axes ? applyDeclaredAxes(scan, { ComponentAxes: axes }, field) : field;
}

/** Records a convention that the header does not hold, since the output's name may not show it. */
export function createComponentFields({ components }: Scan): SidecarFields | undefined {
  if (!components?.isExternal) return undefined;
  return { ComponentAxes: components.axes, ComponentOrder: components.names.join(' ') };
}
