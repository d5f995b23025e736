import {
  createDiagnostic,
  deduplicateDiagnostics,
  withFile,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import type { Progress } from '@shared/progress';
import type { OrganSelectionOptions } from '@shared/schemas/body-options';
import { countFrames } from '../../core/volume/volume';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import type { OrganSelection } from './select-organ';

/** Reads a command's scans, and collects their files and warnings. */
export class BodyInputs {
  readonly #warnings: Diagnostic[] = [];

  /** `files` starts as the paths in the options. No output may overwrite any of them. */
  constructor(readonly files: (string | undefined)[]) {}

  get warnings(): Diagnostic[] {
    return deduplicateDiagnostics(this.#warnings);
  }

  async readScan(file: string, series?: string, progress?: Progress): Promise<Scan> {
    const scan = await readScan(file, { series, progress });
    const warnings = [...scan.warnings];
    if (countFrames(scan.volume) > 1) warnings.push(createDiagnostic('body.first-frame-only'));
    this.files.push(...listScanFiles(scan));
    this.#warnings.push(...warnings.map((warning) => withFile(warning, scan.path)));
    return scan;
  }

  async readSelection({ mask, ...selection }: OrganSelectionOptions): Promise<OrganSelection> {
    return { ...selection, mask: mask === undefined ? undefined : await this.readScan(mask) };
  }
}
