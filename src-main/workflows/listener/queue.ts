// The listener's persistent state is its directory: each study has its images, a task and its results.
import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import type { ListenerTask } from '@shared/schemas/listener';
import { LAST_CHANGE_PATH, RECORDS_DIRECTORY, REVIEW_SUFFIX } from '../../io/cohort/layout';
import { computeFileStamp, computeShortDigest } from '../../io/cohort/stamps';
import { storedListenerTaskSchema } from '../../io/migrations/listener';
import { readStoredFile, updateStoredFile } from '../../io/store/versioned-file';

export const QUEUE_DIRECTORIES = {
  received: 'received',
  results: 'results',
  tasks: 'queue',
  incoming: '.midplane/incoming',
  discarded: '.midplane/discarded',
};

/** Identifies a study in paths and in the log. Some scanners put the patient's ID in their UIDs. */
export const getStudyKey = (studyUid: string): string => computeShortDigest(studyUid).slice(0, 16);
export const isStudyKey = (name: string): boolean => /^[0-9a-f]{16}$/.test(name);

export const getQueuedStudyPaths = (
  directory: string,
  key: string,
): Record<'images' | 'reviews' | 'results' | 'task', string> => ({
  images: path.join(directory, QUEUE_DIRECTORIES.received, key),
  reviews: path.join(directory, key),
  results: path.join(directory, QUEUE_DIRECTORIES.results, key),
  task: path.join(directory, QUEUE_DIRECTORIES.tasks, `${key}.json`),
});

export const listNamesIfExists = (directory: string): string[] =>
  existsSync(directory) ? readdirSync(directory) : [];

export function listStudyKeys(directory: string): string[] {
  const received = listNamesIfExists(path.join(directory, QUEUE_DIRECTORIES.received));
  const tasks = listNamesIfExists(path.join(directory, QUEUE_DIRECTORIES.tasks));
  const keys = [...received, ...tasks.map((name) => path.basename(name, '.json'))];
  return [...new Set(keys)].filter(isStudyKey);
}

/** Changes with each received image and each change of completeness. Undefined without images. */
export function computeImagesStamp(directory: string, key: string): string | undefined {
  const { images } = getQueuedStudyPaths(directory, key);
  const stats = statSync(images, { throwIfNoEntry: false });
  return stats && computeShortDigest([stats.mtimeMs, listNamesIfExists(images).length]);
}

/** Changes with each decision or correction in the worklist. */
export function computeReviewsStamp(directory: string, key: string): string {
  const { reviews } = getQueuedStudyPaths(directory, key);
  const names = listNamesIfExists(reviews).filter((name) => name.endsWith(REVIEW_SUFFIX));
  return computeFileStamp(names.sort().map((name) => path.join(reviews, name)));
}

/** Reads no file: records and tasks are written by renaming, which changes their directory's time. */
export const computeWorklistStamp = (directory: string): string =>
  computeShortDigest(
    [RECORDS_DIRECTORY, QUEUE_DIRECTORIES.tasks, LAST_CHANGE_PATH].map(
      (name) => statSync(path.join(directory, name), { throwIfNoEntry: false })?.mtimeMs,
    ),
  );

/** A damaged task counts as absent. The study is then processed again, which gives the same UIDs. */
export const readListenerTask = (directory: string, key: string): ListenerTask | undefined =>
  readStoredFile(getQueuedStudyPaths(directory, key).task, storedListenerTaskSchema).content;

export const writeListenerTask = (
  directory: string,
  key: string,
  task: Omit<ListenerTask, 'changedAt'>,
): Promise<ListenerTask> =>
  updateStoredFile(getQueuedStudyPaths(directory, key).task, storedListenerTaskSchema, () => ({
    ...task,
    changedAt: new Date().toISOString(),
  }));

/** Neither the listener nor a person has anything more to do. */
export const isTaskFinished = ({ outcome, unsent, trouble }: ListenerTask): boolean =>
  outcome !== 'held' && unsent.length === 0 && trouble === undefined;
