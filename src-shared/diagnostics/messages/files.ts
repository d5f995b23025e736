import { defineMessage, type ErrorText, type MessageDefinition } from '../definition';

const defineError = (problem: string, remedy: string): MessageDefinition<object> =>
  defineMessage('error', (): ErrorText => ({ problem, remedy }));

const FREE_SPACE = 'Free some space or choose another disk';

/** File system errors, and errors in any text or JSON file. */
export const FILE_MESSAGES = {
  'file.not-found': defineError('there is no such file or directory', 'Check the path'),
  'file.name-too-long': defineError('the name is too long', 'Use a shorter one'),
  'file.name-not-utf8': defineError(
    'its name is not in UTF-8, so it cannot be opened',
    'Rename it',
  ),
  'file.symlink-loop': defineError('its symbolic links form a loop', 'Check the path'),
  'file.is-directory': defineError('this is a directory', 'Name a file'),
  'file.is-device': defineError('this is a device or a pipe', 'Name a file'),
  'file.parent-is-file': defineError(
    'part of its path is a file, not a directory',
    'Choose another path',
  ),
  'file.not-readable': defineError('you have no permission to read it', 'Ask its owner for access'),
  'file.not-writable': defineError(
    'its directory cannot be written to',
    'Choose another directory',
  ),
  'file.read-only-disk': defineError('its disk is read-only', 'Choose another directory'),
  'file.disk-full': defineError('the disk is full', FREE_SPACE),
  'file.quota-exceeded': defineError('your disk quota is exceeded', FREE_SPACE),
  'file.too-large-for-disk': defineError(
    'it exceeds the maximum file size of the disk or the process',
    'Choose another disk, or a .nii.gz name',
  ),
  'file.io-error': defineError(
    'the disk reported an I/O error',
    'Check the disk or the connection to it',
  ),
  'file.too-many-open': defineError(
    'too many files are open',
    'Close other programs and try again',
  ),
  'file.locked': defineError('another program is using it', 'Close that program and try again'),
  'file.text-too-large': defineMessage('error', ({ maxBytes }: { maxBytes: number }) => ({
    problem: `it exceeds the limit of ${maxBytes / 2 ** 20} MB for a text file`,
    remedy: 'Check the path',
  })),
  'file.invalid-json': defineMessage(
    'error',
    ({ line, excerpt }: { line?: number; excerpt?: string }) => ({
      problem:
        'it is not a JSON object' +
        (line ? `: syntax error on line ${line}` : excerpt ? `: syntax error near ${excerpt}` : ''),
      remedy: 'Check the path, or correct the file and save it as UTF-8',
    }),
    { excerpt: 'identifying' },
  ),
  'file.json-too-deep': defineMessage('error', ({ maxDepth }: { maxDepth: number }) => ({
    problem: `its JSON is nested deeper than the limit of ${maxDepth} levels`,
    remedy: 'Correct the file, or remove it',
  })),
};
