import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, getErrorMessage } from '@shared/errors';
import { readText } from './text-file';

export type JsonObject = Record<string, unknown>;

/** Real files stay below 20 levels. Thousands overflow the stack of any recursive consumer. */
const MAX_JSON_DEPTH = 100;

/** Checks the text instead of the parsed value, so that a deep file allocates nothing. */
export function checkJsonDepth(text: string, file?: string): void {
  let depth = 0;
  let isInString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') isInString = !isInString;
    else if (isInString) index += Number(character === '\\');
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_JSON_DEPTH) {
      const maxDepth = MAX_JSON_DEPTH;
      throw new InputError(createDiagnostic('file.json-too-deep', { file, maxDepth }));
    }
  }
}

/** V8's message gives the line for some syntax errors, and quotes the text for the others. */
function locateSyntaxError(message: string): { line?: number; excerpt?: string } {
  const line = /\(line (\d+)/.exec(message)?.[1];
  if (line) return { line: Number(line) };
  const excerpt = /^Unexpected token '.', \.*"(.*)"/s.exec(message)?.[1].replace(/\s+/g, ' ');
  const isBinary = excerpt === undefined || /\p{Cc}/u.test(excerpt);
  return isBinary ? {} : { excerpt: excerpt.trim() };
}

export function readJsonFile(file: string): unknown {
  const text = readText(file);
  checkJsonDepth(text, file);
  try {
    return JSON.parse(text);
  } catch (error) {
    const location = locateSyntaxError(getErrorMessage(error));
    throw new InputError(createDiagnostic('file.invalid-json', { file, ...location }));
  }
}

export const isJsonObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function readJsonObject(file: string): JsonObject {
  const value = readJsonFile(file);
  if (isJsonObject(value)) return value;
  throw new InputError(createDiagnostic('file.invalid-json', { file }));
}
