import { parentPort } from 'node:worker_threads';
import type { CodedFrame } from './coded-frame';
import { decodeFrame } from './decode-frame';

let previous = Promise.resolve();

// Responses are posted in the order of the requests.
parentPort?.on('message', (frame: CodedFrame) => {
  previous = previous.then(async () => {
    const decoded = await decodeFrame(frame);
    parentPort?.postMessage(decoded, 'pixels' in decoded ? [decoded.pixels] : []);
  });
});
