import { fetchStudyCall, findStudiesCall, sendStudyCall, trimCacheCall } from '@shared/api/archive';
import { removeNodeCall, listNodesCall, saveNodeCall, testNodeCall } from '@shared/api/archive';
import { NetworkError } from '@shared/archive/archive';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import type { Archive, ArchiveCallOptions } from '../../io/network/archive';
import {
  hasNodeName,
  getSavedNode,
  readSavedNodes,
  removeNode,
  saveNode,
} from '../../io/store/nodes';
import { findSourceNode, trimStudyCache } from '../../io/store/study-cache';
import { retrieveIntoCache } from '../../workflows/pacs/cached-study';
import { openArchive } from '../../workflows/pacs/open-archive';
import { sendReviewedStudy } from '../../workflows/pacs/send-reviewed';
import { defineRoute, type JobContext } from '../route';
import { resolveSeriesEntries } from '../series-entries';

const CANCEL_CHECK_MS = 100;

/** A job detects cancellation only when it reports progress, so a timer repeats the last report. */
async function withSavedArchive<T>(
  name: string,
  job: JobContext,
  action: (archive: Archive, options: ArchiveCallOptions) => Promise<T>,
): Promise<T> {
  const archive = openArchive(getSavedNode(name));
  const controller = new AbortController();
  let lastProgress: Parameters<Progress> = ['Waiting for the archive', 0];
  const progress: Progress = (...step) => job.progress(...(lastProgress = step));
  const timer = setInterval(() => {
    try {
      progress(...lastProgress);
    } catch {
      controller.abort();
    }
  }, CANCEL_CHECK_MS);
  try {
    return await action(archive, { signal: controller.signal, progress });
  } catch (error) {
    // The window treats `file` as a path, and the dialog already shows the node's name.
    throw error instanceof NetworkError ? new InputError(error.reason) : error;
  } finally {
    clearInterval(timer);
  }
}

function isNodeSaved(name: string): boolean {
  try {
    return readSavedNodes().some((node) => hasNodeName(node, name));
  } catch {
    // Saving renames a damaged file, and starts a new one.
    return false;
  }
}

export const routes = [
  defineRoute(listNodesCall, ({ scan }, job) => {
    const nodes = readSavedNodes();
    return { nodes, origin: scan && findSourceNode(job.getSourcePath(scan), nodes)?.name };
  }),

  defineRoute(saveNodeCall, async ({ node, replaces }) => {
    const keepsName = replaces !== undefined && hasNodeName(node, replaces);
    if (!keepsName && isNodeSaved(node.name)) {
      throw new UsageError(createDiagnostic('archive.node-name-in-use', { name: node.name }));
    }
    const nodes = await saveNode(node);
    return keepsName || replaces === undefined ? nodes : removeNode(replaces);
  }),

  defineRoute(removeNodeCall, ({ node }) => removeNode(node)),

  defineRoute(testNodeCall, ({ node }, job) =>
    withSavedArchive(node, job, async (archive, options) => {
      await archive.echo(options);
      return true;
    }),
  ),

  defineRoute(findStudiesCall, ({ node, query }, job) =>
    withSavedArchive(node, job, (archive, options) => archive.find(query, options)),
  ),

  defineRoute(fetchStudyCall, async ({ node, study, limitBytes, open }, job) => {
    const { directory, warnings } = await withSavedArchive(node, job, (archive, options) =>
      retrieveIntoCache(archive, study, options),
    );
    await trimStudyCache(limitBytes, [directory, ...open.map(job.getSourcePath)]);
    return { ...job.grantRead(directory), warnings };
  }),

  defineRoute(trimCacheCall, ({ limitBytes = Infinity, open }, job) =>
    trimStudyCache(limitBytes, open.map(job.getSourcePath)),
  ),

  defineRoute(sendStudyCall, async ({ node, scans, review, ...choices }, job) => {
    const study = await resolveSeriesEntries(job, scans);
    return withSavedArchive(node, job, (archive, options) =>
      sendReviewedStudy(archive, study, review, choices, options),
    );
  }),
];
