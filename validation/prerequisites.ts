// Optional data and programs that benchmarks, experiments and tests use if they are installed.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const dataDirectory = process.env.MIDPLANE_TEST_DATA;

export const getRealScanPath = (name: string): string => path.resolve(dataDirectory ?? '', name);

export const getColin27Path = (name = 'ch2.nii.gz'): string =>
  `/usr/share/mricron/templates/${name}`;

export const INVESALIUS_CT = '/usr/share/doc/invesalius-examples/examples/Cranium.inv3';

export const DICOMWEB_PLUGIN = '/usr/share/orthanc/plugins/libOrthancDicomWeb.so';

const isLoopbackOnly = (): boolean =>
  process.env.MIDPLANE_LOOPBACK_ONLY === '1' && Object.keys(os.networkInterfaces()).join() === 'lo';

function checkPrerequisite(prerequisite: string): string | false {
  if (prerequisite === 'real scans') return !dataDirectory && 'MIDPLANE_TEST_DATA is not set';
  if (prerequisite === 'colin27')
    return !existsSync(getColin27Path()) && 'mricron-data is not installed';
  if (prerequisite === 'invesalius')
    return !existsSync(INVESALIUS_CT) && 'invesalius-examples is not installed';
  if (prerequisite === 'orthanc')
    return !existsSync(DICOMWEB_PLUGIN) && 'orthanc-dicomweb is not installed';
  if (prerequisite === 'loopback only') {
    return !isLoopbackOnly() && 'there is no network namespace (see scripts/loopback-only)';
  }
  if (prerequisite === 'nibabel') {
    return (
      !existsSync('/usr/lib/python3/dist-packages/nibabel') && 'python3-nibabel is not installed'
    );
  }
  return spawnSync('which', [prerequisite]).status !== 0 && `${prerequisite} is not installed`;
}

/** Why the first missing prerequisite (a program, or a name in `checkPrerequisite`) is missing. */
export const findMissingPrerequisite = (prerequisites: readonly string[]): string | undefined =>
  prerequisites.map(checkPrerequisite).find((reason) => reason !== false);

/** Whether all prerequisites are available. If not, it prints what is skipped and why. */
export function isAvailable(prerequisites: readonly string[], description: string): boolean {
  const reason = findMissingPrerequisite(prerequisites);
  if (reason) console.error(`Not run: ${description}, because ${reason}.`);
  return !reason;
}
