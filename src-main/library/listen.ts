import { parseOrThrow } from '@shared/api/values';
import { archiveNodeSchema, type ArchiveNode } from '@shared/schemas/archive-node';
import { listenerOptionsSchema, type ListenerSettings } from '@shared/schemas/listener';
import { formatLogLine } from '../workflows/listener/log';
import { openArchive } from '../workflows/pacs/open-archive';
import { pathSchema } from './options';

/** The options of `midplane listen`. */
export interface ListenerOptions extends ListenerSettings {
  readonly forward?: string | ArchiveNode;
  /** Receives each line of the log. */
  readonly log?: (line: string) => void;
}

export interface Listener {
  readonly host: string;
  readonly port: number;
  readonly aet: string;
  close(): Promise<void>;
}

/** Receives, straightens and forwards studies as `midplane listen` does, until it is closed. */
export async function listen(
  directory: string,
  { forward, log, ...options }: ListenerOptions = {},
): Promise<Listener> {
  const settings = parseOrThrow(listenerOptionsSchema, options);
  const node =
    typeof forward === 'object' ? parseOrThrow(archiveNodeSchema.strict(), forward) : forward;
  const { startListener } = await import('../workflows/listener/listen');
  return startListener(parseOrThrow(pathSchema, directory), {
    ...settings,
    log: (event, studyKey) => log?.(formatLogLine(event, studyKey)),
    forward: node === undefined ? undefined : openArchive(node),
  });
}
