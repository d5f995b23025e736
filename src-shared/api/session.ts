import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { defineCall, grantIdSchema, type Grant } from './contract';

export const settingsSchema = z.object({
  hidePatientDetails: z.boolean().default(false),
  convention: z.enum(['radiological', 'neurological']).default('radiological'),
  /** Other persistent state of the window, under keys that the window defines. */
  preferences: z.record(z.string(), z.json()).default({}),
});
export type Settings = z.output<typeof settingsSchema>;

export interface RecentFile extends Grant {
  /** The parent directory. Like the name, it can identify the patient. */
  readonly directory: string;
  readonly openedAt: string;
}

export interface Session {
  readonly host: 'electron' | 'browser';
  readonly version: string;
  readonly settings: Settings;
  /** Whole sentences, to be shown at once. */
  readonly warnings: readonly Diagnostic[];
  readonly sample: Grant;
  /** The path given on the command line, to be opened at once. */
  readonly initial?: Grant;
}

export const startSessionCall = defineCall('session.start', {}).returning<Session>();

/** Merges the given settings into the stored ones, including the keys of `preferences`. */
export const changeSettingsCall = defineCall('session.settings', {
  hidePatientDetails: z.boolean().optional(),
  convention: settingsSchema.shape.convention.unwrap().optional(),
  preferences: settingsSchema.shape.preferences.unwrap().optional(),
}).returning<Settings>();

/** The recent files that still exist, newest first. */
export const listRecentFilesCall = defineCall('session.recent', {}).returning<RecentFile[]>();
/**
 * Stores all sources that were opened together or added as one recent entry, with the displayed
 * series.
 */
export const rememberFilesCall = defineCall('session.remember', {
  sources: z.array(grantIdSchema).min(1),
  shown: grantIdSchema,
}).returning();
export const clearRecentFilesCall = defineCall('session.forget', {}).returning();
