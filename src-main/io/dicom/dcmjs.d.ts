/** The part of dcmjs that Midplane uses. The package ships no types. */
declare module 'dcmjs' {
  /** Attributes by their keywords, such as `PatientName`. */
  export type NaturalDataSet = Record<string, unknown>;
  /** Attributes by their tags, as eight hexadecimal digits. */
  export type TaggedDataSet = Record<string, { vr: string; Value?: unknown[] }>;

  interface DicomDict {
    dict: TaggedDataSet;
  }

  interface Logger {
    disableAll(): void;
  }

  export const log: Logger & { getLoggers(): Record<string, Logger> };

  /** Character sets: DICOM's terms, in lower case with hyphens, to `TextDecoder`'s labels. */
  export const constants: { encodingMapping: Record<string, string> };

  export const data: {
    Colors: { rgb2DICOMLAB(rgb: readonly number[]): number[] };
    DicomMessage: {
      readFile(buffer: ArrayBuffer, options: { allowMissingHeader: boolean }): DicomDict;
    };
    DicomMetaDictionary: {
      denaturalizeDataset(natural: NaturalDataSet): TaggedDataSet;
      nameMap: Record<string, { tag: string; vr: string } | undefined>;
    };
  };
}
