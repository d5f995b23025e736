import { parseOrThrow } from '@shared/api/values';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import type { Route } from './route';

/** The name of the route module that handles a call: the part before the dot. */
export const getRouteModuleName = (name: string): string => name.split('.')[0];

/** Finds the call's route, validates `input` against its schema, and runs the handler. */
export async function dispatchCall<Context>(
  routes: readonly Route<Context>[],
  name: string,
  input: unknown,
  context: Context,
): Promise<unknown> {
  const route = routes.find(({ call }) => call.name === name);
  if (!route) throw new UsageError(createDiagnostic('api.unknown-call', { name }));
  return route.answer(parseOrThrow(route.call.input, input), context);
}
