/** What made a result. Every result of a command that goes from files to files has these fields. */
export interface RunInfo {
  readonly program: { readonly name: 'midplane'; readonly version: string };
  /** The options that were given or preset, by their names in the library. */
  readonly options: Readonly<Record<string, unknown>>;
}
