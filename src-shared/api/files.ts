import { z } from 'zod';
import { defineCall, type Grant } from './contract';

const choice = {
  title: z.string().max(200),
  kind: z.enum(['file', 'directory']).default('file'),
  /** Extensions have no leading dot: `{ name: 'NIfTI', extensions: ['nii.gz', 'nii'] }`. */
  filters: z.array(z.object({ name: z.string(), extensions: z.array(z.string()) })).default([]),
};

// The window uses these through src-renderer/api/files.ts, which hides the hosts' differences.

export const chooseSourceCall = defineCall('files.source', {
  ...choice,
  /** Allows a multiple selection, for which one grant is returned. */
  several: z.boolean().default(false),
}).returning<Grant | undefined>();

export const chooseTargetCall = defineCall('files.target', {
  ...choice,
  /** The name to suggest. */
  name: z.string().min(1).max(250),
}).returning<Grant | undefined>();
