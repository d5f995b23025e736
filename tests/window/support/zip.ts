import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { unzipSync } from 'fflate';

/** Extracts a download beside itself. The browser host delivers a directory as a zip file. */
export function extractZip(file: string) {
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(file)))) {
    const output = path.join(path.dirname(file), name);
    mkdirSync(path.dirname(output), { recursive: true });
    writeFileSync(output, bytes);
  }
}
