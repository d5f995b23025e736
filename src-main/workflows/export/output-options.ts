import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import { ORIENTATIONS } from '@shared/scans/series';
import type {
  AlignmentOptions,
  BatchSettings,
  StudyOutputOptions,
} from '@shared/schemas/study-options';

type TransformRequests = Partial<Record<'itk' | 'fsl' | 'mrtrix', unknown>>;
type CheckedOptions = AlignmentOptions &
  StudyOutputOptions &
  TransformRequests &
  Pick<BatchSettings, 'planesOnly'>;
type OptionName = keyof CheckedOptions;

const INCOMPATIBLE_OPTIONS: readonly (readonly [OptionName, OptionName])[] = [
  ['views', 'orientation'],
  ['views', 'oneGrid'],
  ['headerOnly', 'views'],
  ['headerOnly', 'oneGrid'],
  ['headerOnly', 'voxelMm'],
];

function checkFormat(options: CheckedOptions): void {
  const findOption = (...names: OptionName[]): OptionName | undefined =>
    names.find((name) => options[name]);
  if (options.format !== 'dicom') {
    const option = findOption('views', 'orientation', 'thicknessMm');
    if (option) throw new UsageError(createDiagnostic('export.option-needs-dicom', { option }));
    return;
  }
  if (options.headerOnly) throw new UsageError(createDiagnostic('export.header-only-dicom'));
  if (options.mirror) throw new UsageError(createDiagnostic('export.mirror-dicom'));
  const option = findOption('itk', 'fsl', 'mrtrix');
  if (option) throw new UsageError(createDiagnostic('export.transform-file-dicom', { option }));
}

/** Throws for options that conflict, before any file is read. `views` implies DICOM. */
export function resolveOutputOptions<Options extends CheckedOptions>(options: Options): Options {
  for (const [option, otherOption] of INCOMPATIBLE_OPTIONS) {
    if (!options[option] || !options[otherOption]) continue;
    throw new UsageError(createDiagnostic('export.options-conflict', { option, otherOption }));
  }
  const { views, format, commissures, pitch, origin, mask, invertMask } = options;
  if (commissures !== undefined && pitch !== 'acpc' && origin !== 'ac') {
    throw new UsageError(createDiagnostic('alignment.commissures-unused'));
  }
  if (options.findings && !views && !options.planesOnly) {
    throw new UsageError(createDiagnostic('findings.need-views'));
  }
  if (invertMask && mask === undefined) {
    throw new UsageError(createDiagnostic('alignment.invert-mask-without-mask'));
  }
  const resolved: Options = views
    ? {
        ...options,
        format: format ?? 'dicom',
        views: ORIENTATIONS.filter((view) => views.includes(view)),
      }
    : options;
  checkFormat(resolved);
  return resolved;
}
