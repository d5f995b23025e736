import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { listenerTaskSchema, type Completeness } from '@shared/schemas/listener';
import type { JsonObject } from '../bytes/json-file';
import { withMigrations } from './migrate';

/** Version 2 adds `reasons`, and stores `trouble` as a diagnostic instead of a clause. */
const migrateListenerTaskV1ToV2 = ({ trouble, ...task }: JsonObject): JsonObject => ({
  ...task,
  reasons: [],
  ...(typeof trouble === 'string' && {
    trouble: { reasons: [createDiagnostic('listener.stored-failure', { text: trouble })] },
  }),
});

export const storedListenerTaskSchema = withMigrations(listenerTaskSchema, {
  1: migrateListenerTaskV1ToV2,
});

/** With tasks of version 1, this empty file among a study's images marked an interrupted transfer. */
export const INTERRUPTION_MARKER_NAME = '.broken-off';

/** The marker names no series, so it applies to all of them. */
export const migrateInterruptionMarker = (seriesKeys: readonly string[]): Completeness => ({
  version: 1,
  series: Object.fromEntries(seriesKeys.map((key) => [key, 'interrupted'])),
  missingObjects: [],
});

/** With tasks of version 1, a scan's record held `listener.not-sent` as a sentence. */
export const isUncodedNotSentWarning = (warning: Diagnostic): boolean =>
  hasCode(warning, 'general.stored-text') && warning.parameters.text.startsWith('Not sent: ');
