import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

const MEASUREMENT_NAMES = {
  shift: 'The midline shift',
  asymmetry: 'The search for findings',
} as const;
export type FindingsMeasurement = keyof typeof MEASUREMENT_NAMES;

export const FINDINGS_MESSAGES = {
  'findings.need-views': defineMessage(
    'error',
    (_, { formatOption }) =>
      `${formatOption('findings')} adds to the routine DICOM series, so it needs ${formatOption('views')}.`,
  ),
  'findings.measured': defineMessage(
    'info',
    () => 'The shift and the findings were measured without a reason for doubt.',
  ),
  'findings.needs-review': defineMessage(
    'review',
    (
      { measurement, cause }: { measurement: FindingsMeasurement; cause: NestedDiagnostic },
      { formatNested }: MessageContext,
    ) => `${MEASUREMENT_NAMES[measurement]} is in doubt. ${formatNested(cause)}`,
  ),
  'findings.not-measured': defineMessage(
    'error',
    ({ cause }: { cause: NestedDiagnostic }, { formatNested }: MessageContext) =>
      `No findings were measured. ${formatNested(cause)}`,
  ),
  'findings.side-uncertain': defineMessage(
    'review',
    ({ findingNumber }: { findingNumber: number }) =>
      `The side of finding ${findingNumber} is uncertain: its cause may lie opposite the outline.`,
  ),
  'findings.changed-since-check': defineMessage(
    'error',
    () =>
      'The findings have changed since they were confirmed, so nothing was sent. Confirm them again in the Asymmetry tab.',
  ),
  'findings.own-output': defineMessage(
    'warning',
    () => "It holds the outlines of Midplane's own findings, which are not processed again.",
  ),
};
