import { decodeWireMessage, encodeWireMessage } from '@shared/api/wire';
import { dispatchCall, getRouteModuleName } from './dispatch';
import type { Grants } from './grants';
import type { Host, QuickRouteContext } from './host';
import type { Route } from './route';
import type { JobThreads } from './threads';

export type SendFrame = (frame: Uint8Array) => void;

interface CallRequest {
  readonly name: string;
  readonly input: ArrayBuffer;
  readonly signal: AbortSignal;
}

const quickRouteModules = import.meta.glob<{ routes: Route<QuickRouteContext>[] }>('./quick/*.ts');

/** Runs the call on this thread if `quick/` has its route module, and otherwise on a job thread. */
export async function handleCall(
  { host, grants, threads }: { host: Host; grants: Grants; threads: JobThreads },
  { name, input, signal }: CallRequest,
  send: SendFrame,
): Promise<void> {
  const quickModule = await quickRouteModules[`./quick/${getRouteModuleName(name)}.ts`]?.();
  if (!quickModule)
    return threads.getThread(getRouteModuleName(name)).run(name, input, signal, send);
  const value = await dispatchCall(quickModule.routes, name, decodeWireMessage(input), {
    host,
    grants,
    callJob: (call, fields) =>
      threads.getThread(getRouteModuleName(call.name)).call(call.name, fields, signal) as never,
  });
  send(encodeWireMessage({ type: 'result', value }));
}
