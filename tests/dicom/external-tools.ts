// Independent programs that validate what Midplane reads and writes.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { createTemporaryDirectory } from '../support/command';

/** The errors that dicom3tools reports for the first image, the last image and the whole series. */
export function getValidatorErrors(directory: string) {
  const files = readdirSync(directory).map((name) => path.join(directory, name));
  const runs = [
    spawnSync('dciodvfy', files.slice(0, 1)),
    spawnSync('dciodvfy', files.slice(-1)),
    spawnSync('dcentvfy', files),
  ];
  return runs.flatMap(({ stderr }) => String(stderr).match(/^(Error|Abort).*/gm) ?? []);
}

/** Converts a directory with dcm2niix, and returns the path of the NIfTI file. */
export function runDcm2niix(directory: string) {
  const resolvePath = createTemporaryDirectory();
  execFileSync('dcm2niix', ['-z', 'n', '-b', 'n', '-f', 'peer', '-o', resolvePath(), directory]);
  return resolvePath('peer.nii');
}
