import {
  exportReportCall,
  exportScanCall,
  exportSurfaceCall,
  exportTransformCall,
} from '@shared/api/exports';
import { exportRoutineSetCall, exportStudyCall } from '@shared/api/exports';
import type { ExportResponse } from '@shared/api/exports';
import type { CallInput } from '@shared/api/contract';
import { SCAN_FORMATS } from '@shared/scans/scan-formats';
import { Box, FileText, Layers, LayoutGrid, Library, Move3d } from '@lucide/vue';
import type { Component } from 'vue';
import { request, type RequestOptions } from '../api/client';
import { desktop } from '../api/transport';
import type { Choice } from '../controls/choice';
import { settings } from '../state/settings';
import type { Study } from '../state/study';
import type { SurfaceKind } from '../state/surface';

export type ReportPicture = CallInput<typeof exportReportCall>['pictures'][number];
type ReviewedStudy = Pick<
  CallInput<typeof exportStudyCall>,
  'scans' | 'review' | 'hidePatientDetails'
>;
type Reviewed = CallInput<typeof exportTransformCall> & ReviewedStudy;
export type ScanOptions = Omit<CallInput<typeof exportStudyCall>, keyof Reviewed | 'format'>;
export type RoutineOptions = Omit<CallInput<typeof exportRoutineSetCall>, keyof Reviewed>;

/** The study fields of the export calls. */
export const getReviewedStudy = ({ reference, members, review }: Study): ReviewedStudy => ({
  scans: [...new Set([reference.id, ...members.map(({ id }) => id)])],
  review: review.state,
  hidePatientDetails: settings.hidePatientDetails,
});

/** The values of the dialog's controls. */
export interface ExportChoices {
  readonly scan: ScanOptions;
  readonly routine: RoutineOptions;
  readonly format: string;
  readonly surface: SurfaceKind;
  pictures(): Promise<ReportPicture[]>;
  shiftPicture(options: RequestOptions): Promise<ReportPicture | undefined>;
  /** The ids of the study's series other than the displayed one. */
  readonly others?: string[];
  findingPictures(options: RequestOptions): Promise<ReportPicture[]>;
}

export interface ExportKind {
  readonly label: string;
  readonly icon: Component;
  /** Follows the scan's name in the name that is suggested. */
  readonly suffix: string;
  /** It covers the whole study, and its target is a directory. */
  readonly isWholeStudy?: boolean;
  /** Each value is a file extension, unless `isWholeStudy` is set. */
  readonly formats: readonly Required<Pick<Choice<string>, 'value' | 'label' | 'hint'>>[];
  write(
    reviewed: Reviewed,
    choices: ExportChoices,
    options: RequestOptions,
  ): Promise<ExportResponse>;
}

/** The only format whose target is a directory, and so has no extension. */
export const DICOM = 'dicom';

const PDF = {
  value: 'pdf',
  label: 'PDF',
  hint: 'The slices, both planes, the verdict, your note and confirmed findings.',
};

const formatDirectoryHint = (what: string): string =>
  `Every series in a folder, by one transform, ${what}.`;

export const EXPORT_KINDS = {
  study: {
    label: 'Study',
    icon: Library,
    suffix: 'straight',
    isWholeStudy: true,
    formats: [
      { value: 'nifti', label: 'NIfTI', hint: formatDirectoryHint('as NIfTI files') },
      { value: 'nrrd', label: 'NRRD', hint: formatDirectoryHint('for 3D Slicer and ITK') },
      { value: 'mgh', label: 'MGZ', hint: formatDirectoryHint('for FreeSurfer') },
      {
        value: 'metaimage',
        label: 'MHA',
        hint: formatDirectoryHint('for elastix and plastimatch'),
      },
      { value: DICOM, label: 'DICOM', hint: formatDirectoryHint('with the patient’s details') },
    ],
    write(reviewed, choices, options) {
      const format = SCAN_FORMATS.find((known) => known === choices.format);
      return request(exportStudyCall, { ...reviewed, ...choices.scan, format }, options);
    },
  },
  scan: {
    label: 'Scan',
    icon: Layers,
    suffix: 'straight',
    formats: [
      { value: 'nii.gz', label: 'NIfTI', hint: 'The straightened scan, as one compressed file.' },
      { value: 'nii', label: 'NIfTI, plain', hint: 'The straightened scan, without compression.' },
      { value: 'nrrd', label: 'NRRD', hint: 'The straightened scan, for 3D Slicer and ITK.' },
      { value: 'mgz', label: 'MGZ', hint: 'The straightened scan, for FreeSurfer.' },
      {
        value: 'mha',
        label: 'MHA',
        hint: 'The straightened scan as MetaImage, for elastix and plastimatch.',
      },
      {
        value: DICOM,
        label: 'DICOM',
        hint: 'A new series in a folder. It keeps the patient’s details.',
      },
    ],
    write: (reviewed, { scan }, options) =>
      request(exportScanCall, { ...reviewed, ...scan }, options),
  },
  routine: {
    label: 'Routine set',
    icon: LayoutGrid,
    suffix: 'routine',
    isWholeStudy: true,
    formats: [
      {
        value: DICOM,
        label: 'DICOM',
        hint: 'Series for reading, of each scan: centred and cropped to the head.',
      },
    ],
    write: (reviewed, { routine }, options) =>
      request(exportRoutineSetCall, { ...reviewed, ...routine }, options),
  },
  transform: {
    label: 'Transform',
    icon: Move3d,
    suffix: 'transform',
    formats: [
      {
        value: 'json',
        label: 'JSON',
        hint: 'The review and its 4×4 matrix, for midplane reorient --plane.',
      },
      { value: 'tfm', label: 'ITK', hint: 'The same move for 3D Slicer, ANTs and ITK.' },
    ],
    write: (reviewed, _, options) => request(exportTransformCall, reviewed, options),
  },
  surface: {
    label: 'Surface',
    icon: Box,
    suffix: 'surface',
    formats: [
      {
        value: 'stl',
        label: 'STL',
        hint: 'The straightened surface, in millimetres. It may show the face.',
      },
    ],
    write: (reviewed, { surface }, options) =>
      request(exportSurfaceCall, { ...reviewed, surface }, options),
  },
  report: {
    label: 'Report',
    icon: FileText,
    suffix: 'review',
    formats: [
      ...(desktop ? [PDF] : []),
      { value: 'html', label: 'HTML', hint: `${PDF.hint} Print it from a browser.` },
    ],
    async write(reviewed, choices, options) {
      const { hidePatientDetails } = settings;
      const pictures = await choices.pictures();
      const shiftPicture = await choices.shiftPicture(options);
      const findingPictures = await choices.findingPictures(options);
      const content = {
        hidePatientDetails,
        pictures,
        shiftPicture,
        findingPictures,
        others: choices.others,
      };
      return request(exportReportCall, { ...reviewed, ...content }, options);
    },
  },
} as const satisfies Record<string, ExportKind>;

export type ExportKindId = keyof typeof EXPORT_KINDS;
