import { defineMessage } from '../definition';

export const GENERAL_MESSAGES = {
  'general.cancelled': defineMessage('error', () => 'Cancelled.'),
  'general.internal-error': defineMessage(
    'error',
    ({ detail }: { detail: string }) => `unexpected fault: ${detail}`,
    { detail: 'identifying' },
  ),
  'general.out-of-memory': defineMessage('error', (_, { frontEnd, formatOption }) => ({
    problem: 'a memory allocation failed',
    remedy:
      frontEnd === 'window'
        ? 'Close other programs and try again'
        : `Close other programs or lower ${formatOption('threads')}. On a cluster, request more memory or raise \`ulimit -v\``,
  })),
  /** A sentence from a stored file that has no code for it. */
  'general.stored-text': defineMessage('warning', ({ text }: { text: string }) => text, {
    text: 'identifying',
  }),
};
