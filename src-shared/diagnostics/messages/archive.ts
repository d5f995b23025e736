// Results of searching an archive, retrieving from it and sending to it.
import { capitalise } from '../../capitalise';
import { DIMSE_STATUS, isResourceStatus, isWarningStatus } from '../../archive/statuses';
import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

const STATUS_DESCRIPTIONS: Readonly<Record<number, string>> = {
  [DIMSE_STATUS.processingFailure]: 'had an internal fault',
  [DIMSE_STATUS.duplicate]: 'already has an object with this UID',
  [DIMSE_STATUS.alreadyExists]: 'already has an object with this UID',
  [DIMSE_STATUS.beingStored]: 'is still storing another object with this UID',
  [DIMSE_STATUS.classNotSupported]: 'does not support this SOP class',
  [DIMSE_STATUS.notAuthorised]: 'does not allow this operation',
  [DIMSE_STATUS.unrecognisedOperation]: 'does not recognise this operation',
  [DIMSE_STATUS.unknownDestination]: 'does not know the C-MOVE destination',
  [DIMSE_STATUS.cancelled]: 'cancelled the operation',
  0xa702: 'could not send any object',
  0xb000: 'changed some tags',
  0xb006: 'discarded some tags',
  0xb007: 'found that the tags do not match the SOP class',
  0xc122: 'does not support this transfer syntax',
};

function describeStatus(status: number): string {
  if (STATUS_DESCRIPTIONS[status]) return STATUS_DESCRIPTIONS[status];
  if (isResourceStatus(status)) return 'is out of space or too busy';
  if (status >> 8 === 0xa9) return 'found the tags invalid';
  return isWarningStatus(status) ? 'gave a warning' : 'could not process the request';
}

/** An archive's comment often names a patient. */
type StatusParameters = {
  status: number;
  comment?: string;
};

const formatStatus = ({ status, comment }: StatusParameters): string =>
  `the archive ${describeStatus(status)} (status ${status.toString(16).toUpperCase().padStart(4, '0')}${comment ? `: ${comment}` : ''})`;

export const ARCHIVE_MESSAGES = {
  'archive.status': defineMessage(
    'error',
    (parameters: StatusParameters) => `${capitalise(formatStatus(parameters))}.`,
    { comment: 'identifying' },
  ),
  'archive.echo-failed': defineMessage(
    'error',
    (parameters: StatusParameters) => ({
      problem: formatStatus(parameters),
      remedy: 'Ask its administrator',
    }),
    { comment: 'identifying' },
  ),

  'archive.search-failed': defineMessage(
    'error',
    (parameters: StatusParameters) => ({
      problem: `the search failed: ${formatStatus(parameters)}`,
      remedy: 'Narrow the search, or check that the archive lets Midplane search',
    }),
    { comment: 'identifying' },
  ),
  'archive.search-ended-early': defineMessage(
    'warning',
    (parameters: StatusParameters) => `The list may be incomplete: ${formatStatus(parameters)}.`,
    { comment: 'identifying' },
  ),
  'archive.search-paging-unsupported': defineMessage(
    'warning',
    () => 'The list may be incomplete: the archive returns no further pages.',
  ),
  'archive.search-match-without-uid': defineMessage(
    'warning',
    () => 'The list is incomplete: the archive returned a match without its UID.',
  ),
  'archive.search-wildcards-truncated': defineMessage(
    'warning',
    () => 'The list may be incomplete: the archive cannot match these characters. Add a date.',
  ),
  'archive.search-keys-ignored': defineMessage(
    'warning',
    () => 'The archive ignores some search keys, and may not have matched the modality.',
  ),
  'archive.search-limit-reached': defineMessage(
    'warning',
    (_, { formatOption }) =>
      `More studies match than are listed. Narrow the search, or raise ${formatOption('limit')}.`,
  ),
  'archive.listing-truncated': defineMessage('error', () => ({
    problem: 'the archive returned only part of the list',
    remedy: "Ask its administrator to raise the limit on a search's matches",
  })),

  'archive.objects-missing': defineMessage(
    'warning',
    ({ missingCount, expectedCount }: { missingCount: number; expectedCount: number }) =>
      `The study is incomplete: ${missingCount} of its ${expectedCount} objects did not arrive.`,
  ),
  'archive.completeness-unverified': defineMessage(
    'warning',
    (
      { receivedCount, cause }: { receivedCount: number; cause?: NestedDiagnostic },
      { formatNested }: MessageContext,
    ) =>
      `The study may be incomplete: the archive gave no list or count that confirms the ${receivedCount} objects received.${cause ? ` ${formatNested(cause)}` : ''}`,
  ),
  'archive.suboperations-failed': defineMessage(
    'warning',
    ({ failedCount }: { failedCount: number }) =>
      `The archive reported that it could not send ${failedCount} of the objects.`,
  ),
  'archive.partial-content': defineMessage(
    'warning',
    () => 'The archive sent only part of the study (HTTP 206).',
  ),
  'archive.not-found': defineMessage(
    'error',
    ({ level }: { level: 'study' | 'series' }, { frontEnd }) => ({
      problem: `it has no ${level} with that UID`,
      remedy: frontEnd === 'cli' ? 'Look it up with `pacs find`' : 'Search for it again',
    }),
  ),
  'archive.nothing-received': defineMessage(
    'error',
    (
      {
        cause,
        callingAet,
        moveAddress,
      }: { cause?: NestedDiagnostic; callingAet?: string; moveAddress?: string },
      { formatNested, formatOption }: MessageContext,
    ) => ({
      problem: `no object of the study arrived${cause ? `. ${formatNested(cause).replace(/\.$/, '')}` : ''}`,
      remedy: moveAddress
        ? `Check the UID, and that the archive knows ${callingAet}@${moveAddress} and can reach it (see ${formatOption('moveHost')} and ${formatOption('moveAllow')})`
        : callingAet
          ? `Check the UID, and that the archive lets ${callingAet} use C-GET`
          : "Ask the archive's administrator",
    }),
    { callingAet: 'public', moveAddress: 'public' },
  ),
  'archive.incomplete-study-not-opened': defineMessage(
    'error',
    ({ causes }: { causes: readonly NestedDiagnostic[] }, { formatNested }: MessageContext) => ({
      problem: `the study was not opened. ${causes.map(formatNested).join(' ').replace(/\.$/, '')}`,
      remedy: "Try again, or ask the archive's administrator",
    }),
  ),
  'archive.non-images-missing': defineMessage(
    'warning',
    ({ missingCount }: { missingCount: number }) =>
      `All images of the study arrived, but ${missingCount} of its other objects, such as reports and segmentations, did not.`,
  ),
  'archive.series-with-several-patients': defineMessage(
    'warning',
    ({ seriesCount }: { seriesCount: number }) =>
      `In ${seriesCount} series, the images name different patients. Midplane reads each patient's images as a separate series. Tell the archive's administrator.`,
  ),
  'archive.directory-not-private': defineMessage(
    'warning',
    () =>
      'Other users of this computer may be able to read the study, because the permissions of its directory cannot be changed.',
  ),

  'archive.no-dicom-input': defineMessage('error', (_, { frontEnd }) => ({
    problem: 'it contains no DICOM file',
    remedy: `Give DICOM files or their directory${frontEnd === 'cli' ? '. `midplane convert` can write DICOM' : ''}`,
  })),
  'archive.object-lacks-uids': defineMessage('error', () => ({
    problem: 'it lacks its SOP class, SOP instance, series or study UID',
    remedy: 'Export it again',
  })),
  'archive.transcoding-failed': defineMessage('error', () => ({
    problem: 'it is damaged, and cannot be converted to a transfer syntax that the archive accepts',
    remedy: 'Export it again',
  })),
  'archive.context-rejected': defineMessage(
    'error',
    ({ classUid, syntax }: { classUid: string; syntax: string }) =>
      `The archive does not accept SOP class ${classUid} in transfer syntax ${syntax}.`,
    { classUid: 'public', syntax: 'public' },
  ),
  'archive.store-unconfirmed': defineMessage(
    'error',
    () => "The archive's response did not confirm that the object was stored.",
  ),
  'archive.stored-with-warning': defineMessage(
    'warning',
    (
      { objectCount, cause }: { objectCount: number; cause: NestedDiagnostic },
      { formatNested }: MessageContext,
    ) => `For ${objectCount} of the objects: ${formatNested(cause)}`,
  ),
  'archive.store-not-itemised': defineMessage(
    'warning',
    () => 'The archive answered HTTP 200 without a list of the objects that it stored.',
  ),
  'archive.duplicate-instance-uids': defineMessage(
    'warning',
    ({ duplicateCount }: { duplicateCount: number }) =>
      `${duplicateCount} of the files repeat another file's instance UID. An archive keeps one object for each UID.`,
  ),
  'archive.earlier-result': defineMessage(
    'warning',
    ({ seriesCount, seriesNumbers }: { seriesCount: number; seriesNumbers: number[] }) =>
      `The archive already has an earlier result in this study: ${seriesCount} other series from Midplane${seriesNumbers.length > 0 ? ` (numbered ${seriesNumbers.join(', ')})` : ''}. If the new result replaces it, have it removed from the archive.`,
  ),
  'archive.inventory-unavailable': defineMessage(
    'warning',
    () => 'The archive cannot be searched for the objects that it has, so all were sent.',
  ),
  'archive.files-not-sent': defineMessage(
    'error',
    (
      {
        fileCount,
        cause,
        transient,
      }: { fileCount: number; cause: NestedDiagnostic; transient: boolean },
      { formatNested, formatOption }: MessageContext,
    ) =>
      `not sent${fileCount > 1 ? `, like ${fileCount - 1} more` : ''}. ${formatNested(cause)}${transient ? ` Repeat the command with ${formatOption('skipHeld')}.` : ''}`,
  ),
  'archive.review-not-accepted': defineMessage(
    'error',
    () => 'Only an accepted plane is sent. Check the plane, and accept it.',
  ),
};
