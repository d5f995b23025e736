import { defineMessage } from '../definition';

export const CLI_MESSAGES = {
  'cli.empty-input-path': defineMessage('error', () => 'An input path is empty.'),
  'cli.flag-requires-flag': defineMessage(
    'error',
    ({ flag, requiredFlag }: { flag: string; requiredFlag: string }) =>
      `${flag} requires ${requiredFlag}.`,
    { flag: 'public', requiredFlag: 'public' },
  ),
  'cli.missing-option-value': defineMessage(
    'error',
    ({ flags }: { flags: string }) => `${flags} lacks its value.`,
    { flags: 'public' },
  ),
};
