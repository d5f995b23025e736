// Results hold diagnostics as data. JSON output, stored files and the library's results hold their
// text in the same fields, and the data in an added `diagnostics` list. This converts both ways.
import { createDiagnostic, withSeverity, type Diagnostic } from './diagnostic';
import { SEVERITIES } from './definition';
import { formatDiagnostic, type FormatOptions } from './format';

type PlainObject = Readonly<Record<string, unknown>>;
type Unconverted =
  string | number | boolean | null | undefined | ArrayBufferView | readonly number[];

type DiagnosticList<Value> = Value extends
  | { readonly warnings: unknown }
  | { readonly reasons: unknown }
  | { readonly quality: { readonly reasons: unknown } }
  ? { readonly diagnostics: readonly Diagnostic[] }
  : unknown;

/** The type of `serializeDiagnostics(value)`. */
export type WithDiagnosticText<Value> = Value extends Diagnostic
  ? string
  : Value extends Unconverted | ((...parameters: never) => unknown)
    ? Value
    : { [Key in keyof Value]: WithDiagnosticText<Value[Key]> } & DiagnosticList<Value>;

const isPlainObject = (value: unknown): value is PlainObject =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

export const isDiagnostic = (value: unknown): value is Diagnostic =>
  isPlainObject(value) &&
  typeof value.code === 'string' &&
  SEVERITIES.some((severity) => severity === value.severity) &&
  isPlainObject(value.parameters);

/** A sentence without a code, as files from earlier releases hold, as a diagnostic. */
export const toDiagnostic = (value: Diagnostic | string): Diagnostic =>
  typeof value === 'string' ? createDiagnostic('general.stored-text', { text: value }) : value;

const toList = (value: unknown): readonly (Diagnostic | string)[] =>
  Array.isArray(value) ? value : [];

/** Maps the children of an array or plain object. Returns `value` itself if none changes. */
function mapChildren(value: unknown, convert: (child: unknown) => unknown): unknown {
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  if (Array.isArray(value) && typeof value[0] === 'number') return value;
  const children = Object.values(value);
  const converted = children.map(convert);
  if (converted.every((child, index) => Object.is(child, children[index]))) return value;
  if (Array.isArray(value)) return converted;
  return Object.fromEntries(Object.keys(value).map((key, index) => [key, converted[index]]));
}

/** The order of an object's `diagnostics`: its quality's reasons, reasons, warnings, and error. */
function collectDiagnostics({
  quality,
  reasons,
  warnings,
  error,
}: PlainObject): Diagnostic[] | undefined {
  const qualityReasons = isPlainObject(quality) ? quality.reasons : undefined;
  if (![qualityReasons, reasons, warnings].some(Array.isArray)) return undefined;
  return [
    ...toList(qualityReasons),
    ...toList(reasons),
    ...toList(warnings).map((warning) => withSeverity(toDiagnostic(warning), 'warning')),
    ...(isDiagnostic(error) || typeof error === 'string' ? [error] : []),
  ].map(toDiagnostic);
}

/** Replaces each diagnostic by its text, and adds `diagnostics` to each object that had some. */
export function serializeDiagnostics<Value>(
  value: Value,
  options: FormatOptions = {},
): WithDiagnosticText<Value> {
  function convert(child: unknown): unknown {
    if (isDiagnostic(child)) return formatDiagnostic(child, options);
    if (!isPlainObject(child)) return mapChildren(child, convert);
    if ('diagnostics' in child) return child;
    const diagnostics = collectDiagnostics(child);
    const converted = mapChildren(child, convert) as PlainObject;
    return diagnostics ? { ...converted, diagnostics } : converted;
  }
  return convert(value) as WithDiagnosticText<Value>;
}

/** A stored diagnostic may have lost a parameter that its template needs, such as by an edit. */
function isFormattable(value: unknown): boolean {
  try {
    return isDiagnostic(value) && formatDiagnostic(value) !== '';
  } catch {
    return false;
  }
}

function restoreFields({ diagnostics, ...fields }: PlainObject): PlainObject {
  const { quality, reasons, warnings, error } = fields;
  const qualityCount = isPlainObject(quality) ? toList(quality.reasons).length : 0;
  const remaining = toList(diagnostics).slice(qualityCount).filter(isFormattable);
  const textCount = toList(reasons).length + toList(warnings).length + Number(error !== undefined);
  // After a person has edited a list, its entries no longer pair with `diagnostics`.
  const isPaired = remaining.length === textCount;
  const restore = (text: unknown): unknown =>
    isPaired ? remaining.shift() : typeof text === 'string' ? toDiagnostic(text) : text;
  return {
    ...fields,
    ...(Array.isArray(reasons) && { reasons: reasons.map(restore) }),
    ...(Array.isArray(warnings) && { warnings: warnings.map(restore) }),
    ...(error !== undefined && { error: restore(error) }),
  };
}

/** The inverse of `serializeDiagnostics` for `reasons`, `warnings` and `error`, at any depth. */
export function deserializeDiagnostics(value: unknown): unknown {
  if (isDiagnostic(value)) return value;
  const isSerialized = isPlainObject(value) && collectDiagnostics(value) !== undefined;
  return mapChildren(isSerialized ? restoreFields(value) : value, deserializeDiagnostics);
}
