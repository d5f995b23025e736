// Writes colour pictures or a PDF report as a series of the source's study.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Scan } from '../../scans/scan';
import { MAX_IMAGE_SIDE } from './content';
import { toTaggedDataSet, type KeywordAttributes } from './encode';
import { createSourceImageItems, getLaterality } from './image-attributes';
import { SECONDARY_CAPTURE } from './modalities';
import {
  writeResultSeries,
  type ResultInstance,
  type ResultSeriesOptions,
  type WrittenResultSeries,
} from './result-series';
import { formatDerivationDescription, formatLongString } from './series-metadata';
import type { DecodedHeader } from './source-header';

export interface RgbPicture {
  readonly width: number;
  readonly height: number;
  /** Red, green and blue for each pixel, row by row from the top left. */
  readonly data: Uint8Array;
  /** What the picture shows, for a viewer's list of images. */
  readonly comment?: string;
}

const ENCAPSULATED_PDF = '1.2.840.10008.5.1.4.1.1.104.1';

/** A picture or a document may show the patient's name, which anonymisers need to know. */
const CONVERSION_ATTRIBUTES = { ConversionType: 'WSD', BurnedInAnnotation: 'YES' };

const listSourceImages = ({ dicom }: Scan): KeywordAttributes[string] =>
  createSourceImageItems(dicom?.frames[0] ?? { instances: [] });

function checkPicture(output: string, { width, height, data }: RgbPicture): void {
  const isValidSide = (side: number): boolean =>
    Number.isInteger(side) && side > 0 && side <= MAX_IMAGE_SIDE;
  if (isValidSide(width) && isValidSide(height) && data.length === 3 * width * height) return;
  const parameters = { file: output, byteCount: data.length, width, height };
  throw new InputError(createDiagnostic('dicom-export.invalid-picture', parameters));
}

/** Writes colour pictures as one series of secondary captures. */
export async function writePictureSeries(
  output: string,
  pictures: readonly RgbPicture[],
  { product = 'picture', ...options }: ResultSeriesOptions & { product?: 'picture' | 'key-images' },
): Promise<WrittenResultSeries> {
  for (const picture of pictures) checkPicture(output, picture);
  const createInstances = (header: DecodedHeader): ResultInstance[] =>
    pictures.map(({ width, height, data, comment }) => ({
      pixels: data,
      attributes: {
        ...header.copy(['BodyPartExamined', 'AnatomicalOrientationType']),
        ...toTaggedDataSet({
          ...CONVERSION_ATTRIBUTES,
          Modality: 'OT',
          ImageType: SECONDARY_CAPTURE.imageType,
          ImageComments: comment,
          DerivationDescription: formatDerivationDescription('a picture of its result'),
          SourceImageSequence: listSourceImages(options.source),
          Laterality: getLaterality(header),
          PatientOrientation: [],
          Rows: height,
          Columns: width,
          SamplesPerPixel: 3,
          PhotometricInterpretation: 'RGB',
          PlanarConfiguration: 0,
          BitsAllocated: 8,
          BitsStored: 8,
          HighBit: 7,
          PixelRepresentation: 0,
        }),
      },
    }));
  const classUid = SECONDARY_CAPTURE.uid;
  return writeResultSeries(output, { product, classUid, createInstances }, options);
}

/** Writes a PDF as an encapsulated document. Its UIDs depend on its bytes. */
export async function writePdfSeries(
  output: string,
  pdf: Uint8Array,
  options: ResultSeriesOptions,
): Promise<WrittenResultSeries> {
  if (!Buffer.from(pdf.subarray(0, 1024)).includes('%PDF-')) {
    throw new InputError(createDiagnostic('dicom-export.invalid-pdf', { file: output }));
  }
  const attributes = toTaggedDataSet({
    ...CONVERSION_ATTRIBUTES,
    Modality: 'DOC',
    AcquisitionDateTime: [],
    SourceInstanceSequence: listSourceImages(options.source),
    DocumentTitle: formatLongString(options.title),
    ConceptNameCodeSequence: [],
    MIMETypeOfEncapsulatedDocument: 'application/pdf',
    EncapsulatedDocument: new Uint8Array(pdf).buffer,
    EncapsulatedDocumentLength: pdf.length,
  });
  return writeResultSeries(
    output,
    { product: 'document', classUid: ENCAPSULATED_PDF, createInstances: () => [{ attributes }] },
    options,
  );
}
