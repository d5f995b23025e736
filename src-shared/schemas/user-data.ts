import { z } from 'zod';
import { settingsSchema } from '../api/session';

export const RECENT_FILES_VERSION = 2;

const recentEntrySchema = z.object({
  path: z.string(),
  /** Files that were opened with `path` or added to its study. */
  others: z.array(z.string()).optional(),
  series: z.string().optional(),
  openedAt: z.string(),
});

/** `recent.json` */
export const recentFilesSchema = z.object({
  version: z.literal(RECENT_FILES_VERSION),
  files: z.array(recentEntrySchema),
});

/** `settings.json` */
export const settingsFileSchema = settingsSchema.extend({ version: z.literal(1) });

/** `window.json` */
export const windowStateSchema = z.object({
  version: z.literal(1),
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int().min(1), height: z.int().min(1) }),
  maximised: z.boolean(),
});

export type RecentEntry = z.infer<typeof recentEntrySchema>;
export type WindowState = Omit<z.infer<typeof windowStateSchema>, 'version'>;
