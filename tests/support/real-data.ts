import { beforeEach, describe } from 'vitest';
import { findMissingPrerequisite } from '../../validation/prerequisites';

export {
  getColin27Path as colin27,
  getRealScanPath as realScan,
} from '../../validation/prerequisites';

/**
 * A `describe` block that is skipped, with a reason, unless 'real scans', 'colin27' or a program is
 * available.
 */
export function describeWith(requirements: string[], title: string, body: () => void) {
  const reason = findMissingPrerequisite(requirements);
  describe(title, () => {
    if (reason) beforeEach((context) => context.skip(reason));
    body();
  });
}
