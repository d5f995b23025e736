import { NIFTI1, NIFTI2 } from 'nifti-reader-js';
import type { HeaderField } from '@shared/scans/header-field';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { createIdentity, type Space } from '@shared/geometry/affine';
import {
  LOWER_TRIANGLE,
  VECTOR_COMPONENTS,
  isTensorField,
  convertComponents,
} from '../../core/volume/vector-field';
import { countFrames, type Volume } from '../../core/volume/volume';
import {
  getBytesPerVoxel,
  getFrameShape,
  getStoredType,
  encodeVoxels,
} from '../bytes/stored-voxels';
import type { FileContent } from '../output/atomic-write';
import { getFilePair } from '../scans/file-names';
import { hasSlicerSegments, listKeyFields } from '../scans/key-values';
import {
  getOutputDescription,
  getLateralityMark,
  type EncodedScan,
  type ScanProvenance,
} from '../scans/provenance';
import {
  encodeExtensions,
  getExtensionField,
  isGeometryIndependent,
  type NiftiExtension,
} from './extensions';
import { NIFTI_HEADER_BYTES, NIFTI_TEXT_BYTES, NIFTI_TYPE_CODES } from './header';
import { NIFTI_INTENTS, listSliceFields, type FieldGroup } from './metadata';
import { createNiftiForms } from './stored-forms';

const MAX_NIFTI1_DIMENSION = 32767;

interface NiftiContents {
  readonly volume: Volume<Space>;
  readonly frameShape: readonly number[];
  readonly values?: Partial<FieldGroup<'values'>>;
  readonly dropped?: readonly HeaderField[];
  readonly warnings?: readonly Diagnostic[];
}

/** A NIfTI source keeps its layout. Other formats' vectors and tensors take NIfTI's conventions. */
function prepareContents(
  volume: Volume<Space>,
  { source, original, components, stream }: ScanProvenance,
): NiftiContents {
  const frames = stream?.frames ?? countFrames(volume);
  if (!components || original?.nifti) {
    const labelled = hasSlicerSegments(original?.keyValues ?? []);
    const values = labelled ? { intent_code: NIFTI_INTENTS.label } : original?.nifti?.values;
    return { volume, frameShape: getFrameShape(frames, source), values };
  }
  const timePointCount = frames / components.names.length;
  if (!isTensorField(components)) {
    return {
      volume: convertComponents(volume, components, {
        names: VECTOR_COMPONENTS,
        axes: createIdentity(),
      }),
      frameShape: [timePointCount, VECTOR_COMPONENTS.length],
      values: { intent_code: NIFTI_INTENTS.displacement },
    };
  }
  const hasExtraComponents = components.names.length > LOWER_TRIANGLE.length;
  return {
    volume: convertComponents(volume, components, { names: LOWER_TRIANGLE, axes: 'voxel' }),
    frameShape: [timePointCount, LOWER_TRIANGLE.length],
    values: { intent_code: NIFTI_INTENTS.symmetricMatrix, intent_p1: VECTOR_COMPONENTS.length },
    dropped: hasExtraComponents ? [{ type: 'tensor-extras' }] : [],
    warnings: [createDiagnostic('vector-field.nifti-tensor-axes')],
  };
}

/** The unit of the fourth dimension, and the steps of that and the later ones. */
function getFrameSteps({ source }: ScanProvenance): { unit: number; steps: number[] } {
  const forms = source?.nifti?.forms;
  if (!forms) return { unit: NIFTI1.UNITS_SEC, steps: [source?.secondsPerFrame ?? 1, 1, 1, 1] };
  const unit = forms.xyzt_units & NIFTI1.TEMPORAL_UNITS_MASK;
  return { unit: unit || NIFTI1.UNITS_SEC, steps: forms.pixDims.slice(4, 8) };
}

/** nifti-reader-js would write a longer string over the next field. */
function truncateUtf8(text: string, bytes: number): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(bytes));
  return text.slice(0, read);
}

function encodeHeader(
  { volume, frameShape, values }: NiftiContents,
  provenance: ScanProvenance,
  { paired, extensions }: { paired: boolean; extensions: readonly NiftiExtension[] },
): Uint8Array {
  const { source, original, sameVoxels } = provenance;
  const dimensions = [...volume.shape, ...frameShape];
  const needsNifti2 = dimensions.some((size) => size > MAX_NIFTI1_DIMENSION);
  const version = needsNifti2 ? 2 : (source?.nifti?.version ?? 1);
  const type = getStoredType(volume, source);
  const forms = createNiftiForms(volume, provenance);
  const { unit, steps } = getFrameSteps(provenance);
  const extensionBytes = encodeExtensions(extensions);
  const fields = version === 1 ? new NIFTI1() : new NIFTI2();
  Object.assign(fields, forms, values, sameVoxels ? original?.nifti?.slices : {});
  fields.littleEndian = true;
  fields.magic = `n${paired ? 'i' : '+'}${version}\0${version === 2 ? '\r\n\x1a\n' : ''}`;
  fields.vox_offset = paired ? 0 : NIFTI_HEADER_BYTES[version] + extensionBytes.length;
  fields.dims = [dimensions.length, ...dimensions, 1, 1, 1, 1].slice(0, 8);
  fields.pixDims = [...forms.pixDims.slice(0, 4), ...steps];
  fields.xyzt_units = (forms.xyzt_units & NIFTI1.SPATIAL_UNITS_MASK || NIFTI1.UNITS_MM) | unit;
  fields.datatypeCode = NIFTI_TYPE_CODES[type];
  fields.numBitsPerVoxel = 8 * getBytesPerVoxel(type);
  fields.scl_slope = volume.scaling?.slope ?? 1;
  fields.scl_inter = volume.scaling?.intercept ?? 0;
  fields.description =
    getLateralityMark(provenance) ?? getOutputDescription(provenance) ?? 'Midplane';
  for (const name of ['description', 'aux_file', 'intent_name'] as const) {
    fields[name] = truncateUtf8(fields[name], NIFTI_TEXT_BYTES[name]);
  }
  return Buffer.concat([
    new Uint8Array(fields.toArrayBuffer(), 0, NIFTI_HEADER_BYTES[version]),
    extensionBytes,
  ]);
}

/** Encodes `volume` as one file, or as a header and a data file. */
export async function encodeNiftiScan(
  file: string,
  volume: Volume<Space>,
  provenance: ScanProvenance,
): Promise<EncodedScan> {
  const { source, original, sameVoxels, sameGeometry } = provenance;
  const { extensions: sourceExtensions = [], slices, formsDiffer } = original?.nifti ?? {};
  const extensions = sourceExtensions.filter(
    (extension) => sameGeometry || isGeometryIndependent(extension),
  );
  const pair = getFilePair(file);
  const contents = prepareContents(volume, provenance);
  const header = encodeHeader(contents, provenance, { paired: pair !== undefined, extensions });
  const type = getStoredType(contents.volume, source);
  async function* generateBytes(...prefixes: Uint8Array[]): AsyncGenerator<Uint8Array> {
    yield* prefixes;
    for await (const chunk of provenance.stream?.readChunks() ?? [contents.volume.data]) {
      yield encodeVoxels(chunk, type);
    }
  }
  const compress = /\.(gz|voi)$/i.test(file)
    ? (await import('../bytes/gzip')).compressGzip
    : (parts: Exclude<FileContent, string | Uint8Array>): FileContent => parts;
  const files: EncodedScan['files'] = pair
    ? [
        [pair.header, compress([header])],
        [pair.data, compress(generateBytes())],
      ]
    : [[file, compress(generateBytes(header))]];
  const dropped = [
    ...(contents.dropped ?? []),
    ...(sameVoxels ? [] : listSliceFields(slices)),
    ...(formsDiffer && !sameGeometry ? [{ type: 'qform' } as const] : []),
    ...sourceExtensions
      .filter((extension) => !extensions.includes(extension))
      .map(getExtensionField),
    ...listKeyFields(original?.keyValues ?? []),
  ];
  return { files, dropped, warnings: contents.warnings };
}
