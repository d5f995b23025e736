import { serializeDiagnostics } from './diagnostics/serialize';

/** Indented JSON with diagnostics serialized, and each list of numbers on one line. */
export const formatJson = (value: unknown): string =>
  JSON.stringify(serializeDiagnostics(value, { frontEnd: 'cli' }), null, 2).replace(
    /\[\n([-+.,\de\s]+)\]/g,
    (_, numbers: string) => `[${numbers.trim().replace(/\s+/g, ' ')}]`,
  );
