import type { PatientDetails } from '@shared/api/scans';
import { changeSettingsCall, type Session, type Settings } from '@shared/api/session';
import { computed, reactive, shallowRef, type WritableComputedRef } from 'vue';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatDiagnostics } from '@shared/diagnostics/format';
import { request } from '../api/client';
import { notifyError } from './notices';

/** Set before anything is shown. */
export const session = shallowRef<Session>();

type Preference = string | number | boolean;

const current = reactive<Omit<Settings, 'preferences'> & { preferences: Record<string, unknown> }>({
  hidePatientDetails: false,
  convention: 'radiological',
  preferences: {},
});

export const settings: Readonly<Omit<Settings, 'preferences'>> = current;

export function beginSession(started: Session): void {
  session.value = started;
  Object.assign(current, started.settings);
}

export function changeSetting(change: Partial<typeof settings>): void {
  Object.assign(current, change);

  request(changeSettingsCall, change).catch(notifyError);
}

/** A persistent preference. The first of `allowed` is the default. */
export const usePreference = <Value extends Preference>(
  name: string,
  allowed: readonly Value[],
): WritableComputedRef<Value> =>
  computed({
    get: () => allowed.find((value) => value === current.preferences[name]) ?? allowed[0],
    set(value) {
      current.preferences[name] = value;
      request(changeSettingsCall, { preferences: { [name]: value } }).catch(notifyError);
    },
  });

/** Returns `placeholder` instead of `text` while patient details are hidden. */
export const redactText = (text: string, placeholder = 'Hidden'): string =>
  settings.hidePatientDetails ? placeholder : text;

export const formatPatient = ({ name, id, studyDate }: PatientDetails): string =>
  [name, id, studyDate].filter(Boolean).join(' · ');

/** The text of diagnostics, without the parameters that identify a patient while those are hidden. */
export const formatForWindow = (...diagnostics: readonly Diagnostic[]): string =>
  formatDiagnostics(diagnostics, {
    frontEnd: 'window',
    hidePatientDetails: settings.hidePatientDetails,
  });
