import os from 'node:os';
import path from 'node:path';

function getDefaultDataDirectory(): string {
  const home = os.homedir();
  const { APPDATA, XDG_DATA_HOME } = process.env;
  if (process.platform === 'win32') return path.join(APPDATA || home, 'Midplane');
  if (process.platform === 'darwin') return path.join(home, 'Library/Application Support/Midplane');
  return path.join(XDG_DATA_HOME || path.join(home, '.local/share'), 'midplane');
}

/** A path in the directory of this user's reviews and settings, which both hosts share. */
export const getDataPath = (...parts: string[]): string =>
  path.resolve(process.env.MIDPLANE_HOME || getDefaultDataDirectory(), ...parts);
