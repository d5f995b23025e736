import { recentFilesSchema } from '@shared/schemas/user-data';
import type { JsonObject } from '../bytes/json-file';
import { withMigrations } from './migrate';

/** Version 2 only adds the optional field `others` to each entry. */
const migrateRecentFilesV1ToV2 = (recentFiles: JsonObject): JsonObject => recentFiles;

export const storedRecentFilesSchema = withMigrations(recentFilesSchema, {
  1: migrateRecentFilesV1ToV2,
});
