/**
 * `info` explains an `ok` verdict, and `warning` leaves the verdict unchanged. `review` lowers the
 * verdict to `review`. `error` is a `failed` verdict or a thrown error.
 */
export const SEVERITIES = ['info', 'warning', 'review', 'error'] as const;
export type Severity = (typeof SEVERITIES)[number];

export type FrontEnd = 'cli' | 'library' | 'window';

/** A diagnostic that is a parameter of another, such as the reason why a file was skipped. */
export interface NestedDiagnostic {
  readonly code: string;
  readonly severity: Severity;
  readonly parameters: object;
}

/** The parts of a message that depend on where it is displayed. */
export interface MessageContext {
  readonly frontEnd: FrontEnd;
  /** An option as the front end spells it: `--voxel 2`, `` `voxelMm: 2` `` or `“voxel” 2`. */
  formatOption(name: string, value?: string | number): string;
  formatNested(diagnostic: NestedDiagnostic): string;
}

/** Neither part ends with a period. `problem` starts in lower case, because it follows a path. */
export interface ErrorText {
  readonly problem: string;
  readonly remedy: string;
}

type FreeTextKey<Parameters> = {
  [Key in keyof Parameters]-?: string extends Parameters[Key]
    ? Key
    : string[] extends Parameters[Key]
      ? Key
      : never;
}[Exclude<keyof Parameters, 'file'>];

/** `identifying` text can name a patient (paths, names, IDs, descriptions, a server's reply). */
export type TextPrivacy = 'identifying' | 'public';

/** The compiler requires a privacy class for each free-text parameter. `file` is always identifying. */
type PrivacyArgument<Parameters> = [FreeTextKey<Parameters>] extends [never]
  ? []
  : [privacy: Record<FreeTextKey<Parameters>, TextPrivacy>];

export type MessageTemplate<Parameters> = (
  parameters: Parameters,
  context: MessageContext,
) => string | ErrorText;

export interface MessageDefinition<Parameters> {
  readonly severity: Severity;
  readonly template: MessageTemplate<Parameters>;
  readonly privacy?: Readonly<Record<string, TextPrivacy>>;
}

/** Defines a code's default severity and its text. The template's first argument types the parameters. */
export function defineMessage<Parameters extends object = object>(
  severity: Severity,
  template: MessageTemplate<Parameters>,
  ...[privacy]: PrivacyArgument<NoInfer<Parameters>>
): MessageDefinition<Parameters> {
  return { severity, template, privacy };
}
