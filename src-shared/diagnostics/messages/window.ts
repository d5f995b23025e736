import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

type WithCause = { cause: NestedDiagnostic };

const SEND_REFUSALS = {
  'no-study': 'Open a study before you send it to an archive',
  mirrored: 'A mirror image is never sent to an archive',
  'not-accepted': 'Accept the plane before you send it to an archive',
  conflict: 'Another window has changed this review. Choose which one to keep before you send it',
};
export type SendRefusal = keyof typeof SEND_REFUSALS;

export const WINDOW_MESSAGES = {
  'window.host-stopped': defineMessage(
    'error',
    () => 'Midplane is no longer running. Start it again.',
  ),
  'window.not-a-batch': defineMessage(
    'error',
    () => 'No batch has written to that folder. Choose the one that follows -o.',
  ),
  'window.saved': defineMessage(
    'info',
    ({ description, name }: { description: string; name: string }) =>
      `Saved the ${description} as ${name}.`,
    { description: 'public', name: 'identifying' },
  ),
  'window.series-not-written': defineMessage(
    'error',
    ({ cause }: WithCause, { formatNested }: MessageContext) =>
      `A series was not written. ${formatNested(cause)}`,
  ),
  'window.send-refused': defineMessage(
    'warning',
    ({ reason }: { reason: SendRefusal }) => `${SEND_REFUSALS[reason]}.`,
  ),
  'window.send-stopped': defineMessage(
    'error',
    () => 'Sending was stopped, so the archive may hold a part. Send again to complete it.',
  ),

  // Studies.
  'window.review-adopted': defineMessage(
    'info',
    ({ series }: { series: string }) =>
      `The review saved for the series ${series} now holds for its whole study.`,
    { series: 'identifying' },
  ),
  'window.series-separated': defineMessage(
    'warning',
    ({ series }: { series: string }) => `The series ${series} is not of this study.`,
    { series: 'identifying' },
  ),
  'window.other-visit-added': defineMessage(
    'warning',
    () => 'Scans of another patient or visit are listed as a study of their own.',
  ),

  // Editing the plane.
  'window.box-too-small': defineMessage(
    'warning',
    () => 'That box is too small to hold a head. Drag from one corner to the other.',
  ),
  'window.refine-failed': defineMessage('warning', () => 'No symmetric plane lies near this one.'),
  'window.refined': defineMessage(
    'info',
    ({ angleDeg, offsetMm, decimals }: { angleDeg: number; offsetMm: number; decimals: number }) =>
      `Refined by ${angleDeg.toFixed(1)}° and ${offsetMm.toFixed(decimals)} mm.`,
  ),
  'window.plane-moved': defineMessage('review', () => 'Check it, then accept to save it.'),
  'window.plane-missing': defineMessage(
    'warning',
    () => 'No plane was found for this scan. Press C and place one.',
  ),

  // Signing off.
  'window.measurement-pending': defineMessage(
    'warning',
    () => 'The plane was not accepted, because it is still being measured. Check the result first.',
  ),
  'window.acceptance-withdrawn': defineMessage(
    'warning',
    () => 'The midline shift differs from the one that was accepted. Check it, and accept again.',
  ),
  'window.review-not-saved': defineMessage(
    'error',
    ({ cause }: WithCause, { formatNested }: MessageContext) =>
      `The review was not saved. ${formatNested(cause)} Midplane keeps trying.`,
  ),
  'window.review-conflict': defineMessage<{ savedAt: string }>(
    'error',
    () =>
      'Another window has saved a review of this study since you opened it, so yours was not saved.',
    { savedAt: 'public' },
  ),
  'window.decide-again': defineMessage(
    'warning',
    () => 'Decide again to replace that review with yours.',
  ),
  'window.decision-undone': defineMessage('info', () => 'The decision on this study was undone.'),
  'window.undo-after-send': defineMessage(
    'error',
    () =>
      'The acceptance cannot be undone, because the archive already has a result. Reject the study to stop the rest.',
  ),
  'window.undo-conflict': defineMessage(
    'error',
    () => 'The decision cannot be undone, because another window has changed the review since.',
  ),

  // Comparing visits.
  'window.visit-order-unknown': defineMessage(
    'warning',
    () => 'The files do not say which scan is earlier. If they are reversed, so is every change.',
  ),
};
