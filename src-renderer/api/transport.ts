import { DiagnosticError } from '@shared/errors';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { DesktopBridge } from '@shared/api/desktop';

/** Present in Electron, absent in a browser. */
export const desktop = (window as { midplaneDesktop?: DesktopBridge }).midplaneDesktop;

/** The connection to the main process has ended. */
export class HostStoppedError extends DiagnosticError {
  constructor() {
    super(createDiagnostic('window.host-stopped'));
  }
}

/** The browser host puts its token in the page's own address, so relative paths carry it. */
export async function post(path: string, body?: BodyInit, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(path, { method: 'POST', body, signal }).catch((error: unknown) => {
    throw signal?.aborted ? error : new HostStoppedError();
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}
