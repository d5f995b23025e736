import { Script, createContext } from 'node:vm';

interface Decoder {
  getEncodedBuffer(length: number): Uint8Array;
  decode(): void;
  getDecodedBuffer(): Uint8Array;
  delete(): void;
}

type Module = Record<string, unknown>;
/** The libraries print the errors that they also throw. */
const SILENT_MODULE_OPTIONS = { print: (): void => undefined, printErr: (): void => undefined };

const LIBRARIES = {
  JPEGDecoder: () => import('@cornerstonejs/codec-libjpeg-turbo-8bit/decodewasmjs'),
  JpegLSDecoder: () => import('@cornerstonejs/codec-charls/decodewasmjs'),
  J2KDecoder: () => import('@cornerstonejs/codec-openjpeg/decodewasmjs'),
};

export type CompiledCodec = keyof typeof LIBRARIES;

/** Stops a decoder that loops on a damaged frame. A valid frame takes far less, even under load. */
const DECODE_TIMEOUT_MS = { base: 5000, perMegapixel: 10_000 };

const loadedModules = new Map<CompiledCodec, Promise<Module>>();
const timeoutRunner = { script: new Script('work()'), context: createContext({}) };

/** One frame's pixels as little-endian bytes. Each library is loaded on its first frame. */
export async function decodeWithCompiledCodec(
  codec: CompiledCodec,
  bytes: Uint8Array,
  pixelCount: number,
): Promise<Uint8Array> {
  const module =
    loadedModules.get(codec) ??
    LIBRARIES[codec]().then((start) => start.default({ ...SILENT_MODULE_OPTIONS }));
  loadedModules.set(codec, module);
  const decoder = new ((await module)[codec] as new () => Decoder)();
  try {
    decoder.getEncodedBuffer(bytes.length).set(bytes);
    timeoutRunner.context.work = () => decoder.decode();
    const timeout = Math.ceil(
      DECODE_TIMEOUT_MS.base + (DECODE_TIMEOUT_MS.perMegapixel * pixelCount) / 1e6,
    );
    timeoutRunner.script.runInContext(timeoutRunner.context, { timeout });
    const pixels = new Uint8Array(decoder.getDecodedBuffer());
    decoder.delete();
    return pixels;
  } catch (error) {
    // An exception can leave the module's memory corrupt, so it is loaded again.
    loadedModules.delete(codec);
    throw error;
  }
}
