import { nodesFileSchema } from '@shared/schemas/archive-node';
import { withMigrations } from './migrate';

/** Version 2 adds only optional settings: `user`, `passwordVariable`, `tokenFile`, `proxy` and `move.allow`. */
export const storedNodesFileSchema = withMigrations(nodesFileSchema, { 1: (document) => document });
