/** C0, DEL and C1 controls, line and paragraph separators, and bidirectional formatting characters. */
const CONTROL_CHARACTER = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/**
 * Replaces each control character, newlines included, by its `\uXXXX` escape, so that untrusted text
 * cannot move a terminal's cursor, reorder a line or start a new one. Inside a JSON string, the
 * escape parses back to the original character.
 */
export const escapeControlCharacters = (text: string): string =>
  text.replace(
    CONTROL_CHARACTER,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** As `escapeControlCharacters`, for text whose newlines are layout. */
export const escapeLines = (text: string): string =>
  text.split('\n').map(escapeControlCharacters).join('\n');
