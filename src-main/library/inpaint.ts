import { serializeDiagnostics, type WithDiagnosticText } from '@shared/diagnostics/serialize';
import type { Progress } from '@shared/progress';
import type { InpaintOptions } from '@shared/schemas/inpaint-options';
import type { InpaintReport } from '../workflows/inpaint/inpaint';

/** Fills a lesion from the other side of the head, as `midplane inpaint` does. */
export async function inpaintLesion(
  input: string,
  options: InpaintOptions & { readonly progress?: Progress },
): Promise<WithDiagnosticText<InpaintReport>> {
  const { progress, ...fileOptions } = { ...options };
  const { inpaintFile } = await import('../workflows/inpaint/inpaint');
  return serializeDiagnostics(await inpaintFile(input, fileOptions, progress));
}
