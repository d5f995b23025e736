/** An archive may repeat a name or a number in its status comments. This masks each word of `details`. */
export function maskPatientDetails(text: string, details: readonly (string | undefined)[]): string {
  const WORD = /[\p{L}\p{N}]{2,}/gu;
  const words = new Set(details.join(' ').toLowerCase().match(WORD));
  return text.replace(WORD, (word) => (words.has(word.toLowerCase()) ? '•••' : word));
}
