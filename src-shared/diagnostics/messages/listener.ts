import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

const IGNORED_SERIES_CAUSES = {
  derived: 'it is a segmentation or a dose',
  modality: 'it is not CT, MR, PET or SPECT',
  'single-slice': 'it is a single slice',
  'no-anatomy': 'it shows no anatomy',
  'no-skull': 'it shows no skull',
  'other-body-part': 'its header names another part of the body',
};
export type IgnoredSeriesCause = keyof typeof IGNORED_SERIES_CAUSES;

const FAILED_STEPS = {
  prepare: 'Not straightened',
  forward: 'Not sent',
  update: 'Not updated in the worklist',
  delete: 'Not deleted',
};
export type ListenerStep = keyof typeof FAILED_STEPS;

type WithCause = {
  cause: NestedDiagnostic;
};

export const LISTENER_MESSAGES = {
  'listener.output-empty': defineMessage('error', () => 'The output directory has an empty name.'),
  'listener.directory-holds-batch': defineMessage('error', () => ({
    problem: "it contains a batch's results",
    remedy: 'Choose another directory',
  })),
  'listener.directory-in-use': defineMessage('error', () => ({
    problem: 'another listener uses it',
    remedy: 'Stop that listener, or choose another directory',
  })),
  'listener.directory-not-private': defineMessage('error', () => ({
    problem: 'every user of this computer can access it, and Midplane cannot restrict it',
    remedy: 'Choose a new directory, or have its owner run `chmod o-rwx` on it',
  })),

  // Reasons for holding a study.
  'listener.transfer-interrupted': defineMessage(
    'review',
    ({ seriesCount }: { seriesCount: number }) =>
      `The transfer of ${seriesCount} series was interrupted, so images may be missing. Send the study again.`,
  ),
  'listener.objects-missing': defineMessage(
    'review',
    ({ objectCount }: { objectCount: number }) =>
      `${objectCount} of the images that the sender announced ${objectCount === 1 ? 'was' : 'were'} refused or cut short. Send the study again.`,
  ),
  'listener.series-incomplete': defineMessage(
    'review',
    () => "Slices are missing from a series, or it shares its UID with another patient's images.",
  ),
  'listener.no-head-recognised': defineMessage(
    'review',
    () => 'No head was recognised in this study. Check that it shows one.',
  ),
  'listener.brain-cut-off': defineMessage(
    'review',
    ({ missingPercent }: { missingPercent: number }) =>
      `About ${missingPercent}% of the brain lies beyond the first or last slice of a series, so images may be missing.`,
  ),
  'listener.stack-too-short': defineMessage(
    'review',
    ({ minExtentMm }: { minExtentMm: number }) =>
      `No series covers ${minExtentMm} mm in every direction, so images may be missing.`,
  ),
  'listener.changed-after-acceptance': defineMessage(
    'review',
    () => 'Images arrived after the study was accepted, and it needs review. Accept it again.',
  ),
  'listener.correction-not-accepted': defineMessage(
    'review',
    () => 'Its plane was corrected, and is not yet accepted.',
  ),

  // Notes in the worklist.
  'listener.note-held': defineMessage(
    'warning',
    () => 'It is held. Accepting it releases it to the archive, which cannot be undone.',
  ),
  'listener.note-sent': defineMessage(
    'warning',
    () => 'It has been sent to the archive, and rejecting it does not remove it from there.',
  ),
  'listener.note-waiting': defineMessage(
    'warning',
    () => 'It is waiting to be sent to the archive.',
  ),
  'listener.note-partly-sent': defineMessage(
    'warning',
    ({ sentCount }: { sentCount: number }) =>
      `Only part of it is in the archive (${sentCount} series). Rejecting it does not remove that part.`,
  ),
  'listener.not-sent': defineMessage(
    'warning',
    ({ cause }: WithCause, { formatNested }: MessageContext) =>
      `Not sent: ${formatNested(cause)} The study is kept, and retried at the listener's next start.`,
  ),
  'listener.series-refused': defineMessage(
    'error',
    (
      { seriesCount, cause }: WithCause & { seriesCount: number },
      { formatNested }: MessageContext,
    ) =>
      `${seriesCount} series ${seriesCount === 1 ? 'was' : 'were'} refused. ${formatNested(cause)}`,
  ),
  'listener.series-not-written': defineMessage(
    'error',
    ({ seriesNumbers }: { seriesNumbers: string[] }) =>
      `Series ${seriesNumbers.join(', ')} could not be written.`,
    { seriesNumbers: 'public' },
  ),
  'listener.series-not-processed': defineMessage('error', () => 'A series could not be processed.'),
  'listener.stored-failure': defineMessage('error', ({ text }: { text: string }) => `${text}.`, {
    text: 'public',
  }),

  // Events in the log.
  'listener.started': defineMessage(
    'info',
    ({ aet, host, port }: { aet: string; host: string; port: number }) =>
      `Listening as ${aet} on ${host}:${port}.`,
    { aet: 'public', host: 'public' },
  ),
  'listener.stopped': defineMessage('info', () => 'Stopped.'),
  'listener.receiving': defineMessage('info', ({ isKnown }: { isKnown: boolean }) =>
    isKnown ? 'Receiving more images.' : 'Receiving.',
  ),
  'listener.own-output-ignored': defineMessage(
    'info',
    () => "A series is ignored, because it is Midplane's own output.",
  ),
  'listener.settled': defineMessage('info', () => 'Settled.'),
  'listener.series-ignored': defineMessage(
    'info',
    ({ seriesNumber = '?', cause }: { seriesNumber?: string; cause: IgnoredSeriesCause }) =>
      `Series ${seriesNumber} is ignored, because ${IGNORED_SERIES_CAUSES[cause]}.`,
    { seriesNumber: 'public' },
  ),
  'listener.study-ignored': defineMessage(
    'info',
    () => 'Ignored, because it contains no volume of a head.',
  ),
  'listener.held': defineMessage(
    'warning',
    ({ reasons }: { reasons: readonly NestedDiagnostic[] }, { formatNested }: MessageContext) =>
      ['Held, and not sent.', ...reasons.map(formatNested)].join(' '),
  ),
  'listener.rejected': defineMessage('info', () => 'Rejected by a person, and not sent.'),
  'listener.earlier-result-remains': defineMessage(
    'warning',
    () => 'The series that were sent earlier stay in the archive.',
  ),
  'listener.result-superseded': defineMessage(
    'warning',
    () => 'Its images or its plane have changed. Remove the earlier result from the archive.',
  ),
  'listener.straightened': defineMessage(
    'info',
    ({ seriesCount }: { seriesCount: number }) => `Straightened, as ${seriesCount} series.`,
  ),
  'listener.nothing-new': defineMessage('info', () => 'Nothing new to send.'),
  'listener.sent': defineMessage('info', () => 'Sent.'),
  'listener.still-held': defineMessage(
    'warning',
    ({ since }: { since: string }) => `Held in the worklist since ${since}.`,
    { since: 'public' },
  ),
  'listener.deleted': defineMessage(
    'info',
    ({ keepDays }: { keepDays: number }) => `Deleted, ${keepDays} days after it was finished.`,
  ),
  'listener.retry-scheduled': defineMessage(
    'warning',
    (
      { step, cause, delaySeconds }: WithCause & { step: ListenerStep; delaySeconds: number },
      { formatNested }: MessageContext,
    ) => `${FAILED_STEPS[step]}. ${formatNested(cause)} Retrying in ${delaySeconds} s.`,
  ),
  'listener.completeness-not-saved': defineMessage(
    'warning',
    ({ cause }: WithCause, { formatNested }: MessageContext) =>
      `The state of its transfer was not saved. ${formatNested(cause)}`,
  ),
  'listener.polling-failed': defineMessage(
    'warning',
    ({ cause }: WithCause, { formatNested }: MessageContext) =>
      `The queue could not be read. ${formatNested(cause)}`,
  ),
  'listener.system-error': defineMessage(
    'error',
    ({ errorCode }: { errorCode: string }) => `The system reported ${errorCode}.`,
    { errorCode: 'public' },
  ),
};
