import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { InputError, withFileContext } from '@shared/errors';
import { getThreadCount } from '../../../kernels/parallel';
import { getInstalledPath } from '../../shipped/installation';
import { checkVolumeSize } from '../../bytes/limits';
import { isVideoSyntax } from '../header/object-types';
import { getFrameByteCount } from '../header/pixel-layout';
import type { DicomImage } from '../header/slice';
import type { CodedFrame } from './coded-frame';
import { decodeFrame, createUnsupportedSyntaxError, type DecodeResult } from './decode-frame';
import { readFrameFragments } from './fragments';

export interface FrameJob {
  readonly image: DicomImage;
  readonly frame: number;
  onDecoded(pixels: ArrayBuffer): void;
}

type Decoder = (frame: CodedFrame) => Promise<DecodeResult>;

/** Starting a thread and its codec costs about as much as decoding this many pixels. */
const PIXELS_PER_THREAD = 2 ** 21;
/** Frames pending for each thread, so that it stays busy while files are read and this thread decodes. */
const QUEUE_LENGTH = 4;

/** If the worker fails to start or crashes, its frames are decoded on this thread. */
function createWorkerDecoder(worker: Worker): Decoder {
  const pending: ((decoded?: DecodeResult) => void)[] = [];
  let alive = true;
  worker.on('message', (decoded: DecodeResult) => pending.shift()?.(decoded));
  worker.on('error', () => {
    alive = false;
    for (const resolve of pending.splice(0)) resolve();
  });
  const requestDecode = (frame: CodedFrame): Promise<DecodeResult | undefined> =>
    new Promise((resolve) => {
      pending.push(resolve);
      worker.postMessage(frame);
    });
  return async (frame) => (alive && (await requestDecode(frame))) || decodeFrame(frame);
}

/**
 * Decodes one frame in each turn of the event loop, so that the workers get new frames in between.
 * A failure ends the read, so the frames after it get the same result.
 */
function createLocalDecoder(): Decoder {
  let previous: Promise<DecodeResult> | undefined;
  async function decodeAfter(pending: typeof previous, frame: CodedFrame): Promise<DecodeResult> {
    const result = await pending;
    if (result && 'failure' in result) return result;
    await nextTurn();
    return decodeFrame(frame);
  }
  return (frame) => (previous = decodeAfter(previous, frame));
}

/**
 * Returns a function that reads a compressed frame. Consecutive frames of one file share one read.
 */
function createFrameReader(): (job: FrameJob) => Promise<CodedFrame> {
  let cached: { image: DicomImage; fragments: Promise<Buffer[][]> } | undefined;
  return async ({ image, frame }) => {
    const { syntax, columns, rows } = image.layout;
    if (isVideoSyntax(syntax)) throw createUnsupportedSyntaxError(syntax);
    checkVolumeSize(undefined, [columns, rows]);
    if (cached?.image !== image) cached = { image, fragments: readFrameFragments(image) };
    const bytes = new Uint8Array(Buffer.concat((await cached.fragments)[frame]));
    const bytesPerPixel = getFrameByteCount(image.layout) / (columns * rows);
    return {
      syntax,
      bytes,
      columns,
      rows,
      bytesPerPixel,
      oneBit: image.layout.bitsAllocated === 1,
    };
  };
}

/** Decodes compressed frames, with one thread per `PIXELS_PER_THREAD` pixels. */
export async function decodeFrames(jobs: readonly FrameJob[]): Promise<void> {
  const pixels = jobs.reduce((sum, { image }) => sum + image.layout.columns * image.layout.rows, 0);
  const threads = Math.min(getThreadCount(), Math.ceil(pixels / PIXELS_PER_THREAD), jobs.length);
  const workers = Array.from(
    { length: threads - 1 },
    () => new Worker(getInstalledPath('dist', 'decoder-thread.cjs'), { execArgv: [] }),
  );
  const readFrame = createFrameReader();
  let nextJobIndex = 0;
  const processJobs = async (decoder: Decoder): Promise<void> => {
    while (nextJobIndex < jobs.length) {
      const job = jobs[nextJobIndex++];
      await withFileContext(job.image.file.name, async () => {
        const decoded = await decoder(await readFrame(job));
        if ('failure' in decoded) throw new InputError(decoded.failure);
        job.onDecoded(decoded.pixels);
      });
    }
  };
  try {
    const decoders = [createLocalDecoder(), ...workers.map(createWorkerDecoder)];
    const queues = decoders.flatMap((decoder) => Array<Decoder>(QUEUE_LENGTH).fill(decoder));
    await Promise.all(queues.map(processJobs));
  } finally {
    nextJobIndex = jobs.length;
    for (const worker of workers) void worker.terminate();
  }
}
