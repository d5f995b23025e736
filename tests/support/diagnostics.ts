import { getErrorDiagnostic } from '@shared/errors';

/** The codes of a list of diagnostics, such as `scan.warnings` or the `diagnostics` of a JSON result. */
export const getCodes = (diagnostics) => diagnostics.map(({ code }) => code);

/** The diagnostic of the error that `action` throws, or undefined if it succeeds. */
export async function catchDiagnostic(action) {
  try {
    await action();
  } catch (error) {
    return getErrorDiagnostic(error);
  }
}
