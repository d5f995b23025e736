import { capitalise } from '../capitalise';
import { MESSAGE_CATALOG } from './catalog';
import type {
  ErrorText,
  FrontEnd,
  MessageContext,
  MessageDefinition,
  NestedDiagnostic,
} from './definition';

export interface FormatOptions {
  /** Decides how options are spelled. The default is `library`. */
  readonly frontEnd?: FrontEnd;
  /** Omits the file, and replaces each parameter that can identify a patient. */
  readonly hidePatientDetails?: boolean;
}

export const HIDDEN_TEXT = '(hidden)';

type Parameters = Readonly<Record<string, unknown>>;
const definitions = MESSAGE_CATALOG as Partial<Record<string, MessageDefinition<never>>>;

/** Option names are the library's. A flag is the same name in kebab case, without its unit. */
function formatOption(frontEnd: FrontEnd, name: string, value?: string | number): string {
  if (frontEnd === 'library') {
    const literal = typeof value === 'string' ? `'${value}'` : value;
    return `\`${name}${value === undefined ? '' : `: ${literal}`}\``;
  }
  const words = name
    .replace(/(Mm|Deg|Ml|Ms|Seconds)$/, '')
    .split(/(?=[A-Z])/)
    .map((word) => word.toLowerCase());
  const label = frontEnd === 'cli' ? `--${words.join('-')}` : `“${words.join(' ')}”`;
  return value === undefined ? label : `${label} ${value}`;
}

/** The parameters without `file`, and with each identifying one replaced. */
export function redactParameters({ code, parameters }: NestedDiagnostic): Parameters {
  const privacy = definitions[code]?.privacy;
  const redactedEntries = Object.entries(parameters).flatMap(([name, value]) => {
    if (name === 'file') return [];
    if (privacy?.[name] !== 'identifying' || value === undefined) return [[name, value]];
    return [[name, Array.isArray(value) ? value.map(() => HIDDEN_TEXT) : HIDDEN_TEXT]];
  });
  return Object.fromEntries(redactedEntries);
}

/** The text without its file. An unknown code, as from a later release, is shown as the code. */
export function formatMessage(
  diagnostic: NestedDiagnostic,
  options: FormatOptions = {},
): string | ErrorText {
  const { frontEnd = 'library', hidePatientDetails } = options;
  const context: MessageContext = {
    frontEnd,
    formatOption: (name, value) => formatOption(frontEnd, name, value),
    formatNested: (nested) => formatDiagnostic(nested, options),
  };
  const parameters = hidePatientDetails ? redactParameters(diagnostic) : diagnostic.parameters;
  return definitions[diagnostic.code]?.template(parameters as never, context) ?? diagnostic.code;
}

/** Complete sentences, after the `file` parameter if there is one. */
export function formatDiagnostic(
  diagnostic: NestedDiagnostic,
  options: FormatOptions = {},
): string {
  const message = formatMessage(diagnostic, options);
  const text = typeof message === 'string' ? message : `${message.problem}. ${message.remedy}.`;
  const { file } = diagnostic.parameters as Parameters;
  if (file !== undefined && !options.hidePatientDetails) return `${file}: ${text}`;
  return typeof message === 'string' ? text : capitalise(text);
}

/** Several diagnostics as one paragraph. */
export const formatDiagnostics = (
  diagnostics: readonly NestedDiagnostic[],
  options: FormatOptions = {},
): string => diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, options)).join(' ');
