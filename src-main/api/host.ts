import type { z } from 'zod';
import type { Call, CallInput, CallOutput } from '@shared/api/contract';
import type { chooseSourceCall, chooseTargetCall } from '@shared/api/files';
import type { Grants } from './grants';
import { createRouteDefiner } from './route';

export type SourceChoice = z.output<typeof chooseSourceCall.input>;
export type TargetChoice = z.output<typeof chooseTargetCall.input>;

/**
 * The operations that differ between Electron and the browser host. A cancelled dialog returns no
 * path.
 */
export interface Host {
  readonly kind: 'electron' | 'browser';
  /** The path to open when the window starts. */
  getInitialPath(): string | undefined;
  chooseSource?(choice: SourceChoice): Promise<readonly string[]>;
  chooseTarget(choice: TargetChoice): Promise<string | undefined>;
  printToPdf?(html: string): Promise<Uint8Array>;
  /** Called after each successful API call, so that the native menu can be updated. */
  onCallCompleted?(name: string): void;
}

/**
 * The context of a route in `quick/`. Those routes run on the main thread, so they must not block.
 */
export interface QuickRouteContext {
  readonly host: Host;
  readonly grants: Grants;
  /** Runs another call on a job thread. */
  callJob<C extends Call>(call: C, input: CallInput<C>): Promise<CallOutput<C>>;
}

export const defineQuickRoute = createRouteDefiner<QuickRouteContext>();
