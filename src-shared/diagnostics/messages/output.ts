import { formatExtensionList, type FileFormat } from '../../scans/scan-formats';
import { defineMessage } from '../definition';

export const OUTPUT_MESSAGES = {
  'output.exists': defineMessage('error', (_, { frontEnd, formatOption }) => ({
    problem: 'it exists already',
    remedy:
      frontEnd === 'window'
        ? 'Choose another name'
        : `Choose another name, or add ${formatOption('force')} to replace it`,
  })),
  'output.replaces-input': defineMessage('error', () => ({
    problem: 'writing here would replace an input',
    remedy: 'Choose another name',
  })),
  'output.not-a-directory': defineMessage('error', () => ({
    problem: 'this is a file, and the output must be a directory',
    remedy: 'Name a new directory',
  })),
  'output.directory-has-other-files': defineMessage(
    'error',
    ({ entryName }: { entryName: string }) => ({
      problem: `it holds ${entryName}, which is not part of an earlier export`,
      remedy: 'Name a new or empty directory',
    }),
    { entryName: 'identifying' },
  ),
  'output.empty-name': defineMessage('error', () => 'The name of the output is empty.'),
  'output.duplicate-name': defineMessage('error', () => ({
    problem: 'two outputs have this name',
    remedy: 'Give each its own',
  })),
  'output.format-unknown': defineMessage(
    'error',
    ({ allowsDicom }: { allowsDicom: boolean }, { formatOption }) => ({
      problem: 'the name gives no format',
      remedy: `End it in ${formatExtensionList()}${allowsDicom ? `, or add ${formatOption('format', 'dicom')}` : ''}`,
    }),
  ),
  'output.format-mismatch': defineMessage(
    'error',
    ({ format }: { format: FileFormat }, { formatOption }) => ({
      problem: `the extension does not match ${formatOption('format', format)}`,
      remedy: `End the name in ${formatExtensionList([format])}`,
    }),
  ),
  'output.dicom-has-extension': defineMessage('error', () => ({
    problem: 'DICOM is written as a directory',
    remedy: 'Name it without an extension',
  })),
  'output.wrong-extension': defineMessage(
    'error',
    ({ extensions }: { extensions: readonly string[] }) => ({
      problem: 'the extension does not match this output',
      remedy: `End the name in ${extensions.join(' or ')}`,
    }),
    { extensions: 'public' },
  ),
  'output.scan-extension': defineMessage('error', () => ({
    problem: 'this output is not a scan, but its name has the extension of one',
    remedy: 'Use another extension',
  })),
  'output.stale-sidecar': defineMessage(
    'warning',
    ({ scanName, otherScanName }: { scanName: string; otherScanName?: string }) =>
      `Programs will read this file as a sidecar of ${scanName}, which it does not describe. ${otherScanName ? `It may belong to ${otherScanName}, so it was kept` : 'Remove it'}.`,
    { scanName: 'identifying', otherScanName: 'identifying' },
  ),
};
