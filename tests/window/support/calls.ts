import type { Page } from '@playwright/test';
import { decodeWireMessage, encodeWireMessage } from '../../../src-shared/api/wire';

/** Makes a call from within the page, as its own code would, and gives the last reply. */
export async function callFromPage(page: Page, name: string, input: object) {
  const answer = await page.evaluate(
    async ([name, bytes]) => {
      const response = await fetch(`api/${name}`, { method: 'POST', body: new Uint8Array(bytes) });
      let rest = await response.arrayBuffer();
      const size = () => new DataView(rest).getUint32(0, true);
      while (size() < rest.byteLength) rest = rest.slice(size());
      return [...new Uint8Array(rest)];
    },
    [name, [...encodeWireMessage(input)]] as const,
  );
  return decodeWireMessage(new Uint8Array(answer).buffer);
}

/** Drops files on the window as the desktop would, with a trusted event. */
export async function dropFiles(page: Page, files: string[]) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await session.send('Input.dispatchDragEvent', { type, x: 500, y: 300, data });
  }
  await session.detach();
}

/** Delays the page's calls of `name` until the returned function is called. */
export async function holdCalls(page: Page, name: string) {
  const { promise: released, resolve: release } = Promise.withResolvers<void>();
  await page.route(`**/api/${name}?*`, (route) => released.then(() => route.continue()));
  return release;
}
