import { settingsFileSchema } from '@shared/schemas/user-data';
import type { Settings } from '@shared/api/session';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getDataPath } from './data-directory';
import { updateStoredFile, readStoredFile } from './versioned-file';

const defaults = settingsFileSchema.parse({ version: 1 });

export function readSettings(): Settings {
  const { state, content } = readStoredFile(getDataPath('settings.json'), settingsFileSchema);
  // If the user's choice cannot be read, hiding patient details is the safe default.
  return content ?? { ...defaults, hidePatientDetails: state === 'unreadable' };
}

/** Warns when defaults replace unreadable settings, which can swap the screen's left and right. */
export function checkSettingsFile(): Diagnostic[] {
  if (readStoredFile(getDataPath('settings.json'), settingsFileSchema).state !== 'unreadable')
    return [];
  return [createDiagnostic('results.settings-unreadable')];
}

export const writeSettings = (changes: Partial<Settings>): Promise<Settings> =>
  updateStoredFile(getDataPath('settings.json'), settingsFileSchema, () => {
    const old = readSettings();
    const preferences = { ...old.preferences, ...changes.preferences };
    return { ...defaults, ...old, ...changes, preferences };
  });
