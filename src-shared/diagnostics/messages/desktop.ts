import { defineMessage, type MessageContext } from '../definition';

export const DESKTOP_MESSAGES = {
  'desktop.electron-start-failed': defineMessage(
    'warning',
    ({ detail }: { detail: string }) =>
      `Electron could not start, so the browser is used instead. Its last output was: ${detail}`,
    { detail: 'identifying' },
  ),
  'desktop.browser-start-failed': defineMessage(
    'warning',
    ({ detail }: { detail: string }) =>
      `The browser could not be started (${detail}). Open the address above in it.`,
    { detail: 'identifying' },
  ),
  'desktop.port-unavailable': defineMessage(
    'error',
    (
      { port, systemCode }: { port: number; systemCode: string },
      { formatOption }: MessageContext,
    ) => ({
      problem: `port ${port} ${systemCode === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${systemCode})`}`,
      remedy: `Choose another with ${formatOption('port')}`,
    }),
    { systemCode: 'public' },
  ),
  'desktop.invalid-upload-path': defineMessage(
    'error',
    ({ uploadPath }: { uploadPath: string }) =>
      `The upload path “${uploadPath}” must be relative, with no empty, “.” or “..” segment.`,
    { uploadPath: 'identifying' },
  ),
  'desktop.pdf-unavailable': defineMessage(
    'error',
    () => 'The browser host cannot write PDF. Save the report as HTML, and print that to PDF.',
  ),

  'api.unknown-call': defineMessage(
    'error',
    ({ name }: { name: string }) => `There is no API call named ${name}.`,
    { name: 'public' },
  ),
  /** A value that does not match its schema. `field` is its dotted path, or empty for the root. */
  'api.invalid-field': defineMessage(
    'error',
    ({ field, detail }: { field: string; detail: string }) => `${field || 'The input'}: ${detail}.`,
    { field: 'public', detail: 'public' },
  ),
  'api.invalid-grant': defineMessage(
    'error',
    ({ access }: { access: 'read' | 'write' }) =>
      `Midplane may ${access} only a path that you have chosen for ${access === 'read' ? 'reading' : 'writing'} since it started.`,
  ),
  'api.worker-exited': defineMessage(
    'error',
    ({ detail }: { detail?: string }) => ({
      problem: `the worker thread exited before the job finished${detail ? ` (${detail})` : ''}`,
      remedy: 'Try again',
    }),
    { detail: 'identifying' },
  ),
  'api.scan-changed': defineMessage('error', () => ({
    problem: 'it has changed since it was opened',
    remedy: 'Open it again',
  })),
  'api.frame-out-of-range': defineMessage(
    'error',
    ({ frameNumber, frameCount }: { frameNumber: number; frameCount: number }) =>
      `Frame ${frameNumber} was requested, but the scan's last frame is ${frameCount}.`,
  ),
  'api.view-out-of-range': defineMessage(
    'error',
    ({ viewIndex, viewCount }: { viewIndex: number; viewCount: number }) =>
      `View ${viewIndex} was requested, but the scan's views are 0 to ${viewCount - 1}.`,
  ),
  'api.export-of-failed-result': defineMessage(
    'error',
    ({ analysis }: { analysis: 'brain' | 'asymmetry' }) => ({
      problem:
        analysis === 'brain'
          ? 'no brain was found, so there is nothing to export'
          : 'its sides could not be compared, so there is no map to export',
      remedy: 'The verdict gives the reason',
    }),
  ),
  'api.review-unreadable': defineMessage(
    'warning',
    () =>
      'The review saved for this scan is damaged or comes from a later version of Midplane. ' +
      'If you save a new one, the old file is kept beside it.',
  ),
};
