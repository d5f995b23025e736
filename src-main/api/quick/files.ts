import { saveBytesCall } from '@shared/api/exports';
import { chooseSourceCall, chooseTargetCall } from '@shared/api/files';
import { isBatchCall } from '@shared/api/worklist';
import { isBatchOutput } from '../../io/cohort/layout';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { defineQuickRoute } from '../host';

/**
 * The suggested name can come from a scan's header, so path separators and reserved characters are
 * replaced.
 */
const sanitiseFileName = (name: string): string =>
  name.replace(/[\p{Cc}<>:"/\\|?*]/gu, '_').replace(/^\.+|[. ]+$/g, '_');

export const routes = [
  defineQuickRoute(chooseSourceCall, async (choice, { host, grants }) =>
    grants.grantReadAll((await host.chooseSource?.(choice)) ?? []),
  ),
  defineQuickRoute(chooseTargetCall, async (choice, { host, grants }) => {
    const chosen = await host.chooseTarget({ ...choice, name: sanitiseFileName(choice.name) });
    return chosen === undefined ? undefined : grants.grantWrite(chosen);
  }),
  defineQuickRoute(isBatchCall, async ({ source }, { host, grants }) => {
    const directory = grants.verify(source, 'read').path;
    if (!isBatchOutput(directory)) return false;
    if (host.kind === 'electron' || directory === host.getInitialPath()) return true;
    // Every opened scan passes through this call, and must not wait for the batch modules to load.
    const { createUploadedBatchError } = await import('../../workflows/batch/worklist/reviews');
    throw createUploadedBatchError(directory);
  }),
  defineQuickRoute(saveBytesCall, ({ target, bytes }, { grants }) =>
    writeFileAtomic(grants.verify(target, 'write').path, bytes, { force: true }),
  ),
];
