import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

type Caused = {
  readonly cause: NestedDiagnostic;
};

const formatRestartRemedy = ({ formatOption }: MessageContext): string =>
  `Choose another directory, or add ${formatOption('force')} to make its results again`;

export const BATCH_MESSAGES = {
  'batch.input-is-file': defineMessage('error', () => ({
    problem: 'this is a file',
    remedy: 'Name a directory of scans, or use midplane reorient',
  })),
  'batch.output-is-input': defineMessage('error', () => ({
    problem: 'it is also the input directory',
    remedy: 'Choose another output directory',
  })),
  'batch.bids-needs-nifti': defineMessage('error', (_, { formatOption }) => ({
    problem: 'it is a BIDS dataset, whose scans must be NIfTI',
    remedy: `Omit ${formatOption('format')} and ${formatOption('views')}`,
  })),
  'batch.option-needs-grouping': defineMessage(
    'error',
    ({ option }: { option: string }, { formatOption }: MessageContext) =>
      `${formatOption(option)} needs ${formatOption('group', 'study')} or ${formatOption('group', 'folder')}.`,
    { option: 'public' },
  ),
  'batch.other-input': defineMessage(
    'error',
    ({ input }: { input: string }, context: MessageContext) => ({
      problem: `it holds the results of ${input}`,
      remedy: formatRestartRemedy(context),
    }),
    { input: 'identifying' },
  ),
  'batch.other-options': defineMessage(
    'error',
    (
      { option, storedValue }: { option: string; storedValue?: string },
      context: MessageContext,
    ) => ({
      problem: `its results have other options (${context.formatOption(option)} was ${storedValue ?? 'not set'})`,
      remedy: formatRestartRemedy(context),
    }),
    { option: 'public', storedValue: 'identifying' },
  ),
  'batch.manifest-unreadable': defineMessage('error', () => ({
    problem: 'it is damaged, or comes from a later version of Midplane',
    remedy: 'Update Midplane, or delete this file',
  })),
  'batch.output-inside-input': defineMessage('error', () => ({
    problem: 'writing here would change the input',
    remedy: 'Choose another output directory',
  })),
  'batch.output-is-directory': defineMessage('error', () => ({
    problem: 'a directory of this name exists already',
    remedy: 'Move it away',
  })),
  'batch.output-edited': defineMessage(
    'review',
    ({ output }: { output: string }) =>
      `${output} was changed by hand, so it is kept. Delete it to have it made again.`,
    { output: 'identifying' },
  ),
  'batch.stale-output': defineMessage(
    'warning',
    ({ output, scan }: { output: string; scan: string }) =>
      `${output} follows an earlier plane of this study, because ${scan} was not read.`,
    { output: 'identifying', scan: 'identifying' },
  ),
  'batch.reference-not-found': defineMessage(
    'warning',
    ({ selector }: { selector: string }, { formatOption }: MessageContext) =>
      `No scan of this study matches ${formatOption('reference', selector)}, so the best-ranked scan is its reference.`,
    { selector: 'identifying' },
  ),
  'batch.series-not-found': defineMessage(
    'warning',
    ({ selector }: { selector: string }, { formatOption }: MessageContext) =>
      `No DICOM series matches ${formatOption('series', selector)}.`,
    { selector: 'identifying' },
  ),
  'batch.review-not-used': defineMessage(
    'warning',
    ({ scan }: { scan: string }) =>
      `Its own review was not used, because its study follows the later review of ${scan}.`,
    { scan: 'identifying' },
  ),
  'batch.no-plane': defineMessage(
    'error',
    ({ reasons }: { reasons: readonly NestedDiagnostic[] }, { formatNested }: MessageContext) =>
      reasons.map(formatNested).join(' '),
  ),
  'batch.study-has-no-plane': defineMessage(
    'error',
    ({ reference }: { reference: string }) => `No plane was found for its study, on ${reference}.`,
    { reference: 'identifying' },
  ),
  'batch.shift-corrected': defineMessage('warning', () => 'Midline shift: A person corrected it.'),
  'batch.shift-reason': defineMessage(
    'warning',
    ({ cause }: Caused, { formatNested }: MessageContext) =>
      `Midline shift: ${formatNested(cause)}`,
  ),
  'batch.no-asymmetry-map': defineMessage('review', () => 'No asymmetry map could be made.'),
  'batch.asymmetry-reason': defineMessage(
    'warning',
    ({ cause }: Caused, { formatNested }: MessageContext) => `Asymmetry: ${formatNested(cause)}`,
  ),

  'batch.regions-reason': defineMessage(
    'warning',
    ({ cause }: Caused, { formatNested }: MessageContext) => `Regions: ${formatNested(cause)}`,
  ),
  'batch.no-regions': defineMessage('review', () => 'Its regions could not be measured.'),
  'batch.plane-rejected': defineMessage(
    'error',
    () => 'It was not measured, because its plane was rejected.',
  ),
  'batch.not-measured': defineMessage(
    'error',
    (_, { formatOption }) =>
      `Its result is from an earlier release or other options. Add ${formatOption('force')} to measure it.`,
  ),
  'batch.finding-side-uncertain': defineMessage(
    'review',
    () => 'The cause may be on the other side.',
  ),
  'batch.region-truncated': defineMessage(
    'review',
    () => 'Part of the region is outside the scan.',
  ),
  'batch.foreign-table': defineMessage('error', () => ({
    problem: 'the batch writes a table of this name, and did not write this file',
    remedy: 'Rename it or move it away',
  })),
  'batch.scan-reason': defineMessage(
    'review',
    ({ cause }: Caused, { formatNested }: MessageContext) => formatNested(cause),
  ),
  'batch.scan-not-written': defineMessage('review', () => 'It was not written.'),
  'batch.not-a-batch': defineMessage('error', () => ({
    problem: "it is not a batch's output",
    remedy: 'Choose a directory that midplane batch has written',
  })),
  'batch.uploaded-copy': defineMessage('error', () => ({
    problem: 'a browser provides only a copy of it, in which decisions would be lost',
    remedy: 'Start with: midplane open DIRECTORY',
  })),
  'batch.scan-missing': defineMessage('error', () => ({
    problem: 'it no longer holds this scan',
    remedy: 'Open the worklist again',
  })),
};
