import { protocol, session, type Session } from 'electron';

const SCHEME = 'midplane';
export const PAGE_URL = `${SCHEME}://app/`;

/** Must be called before the app is ready. */
export function registerScheme(): void {
  const privileges = { standard: true, secure: true, supportFetchAPI: true, stream: true };
  protocol.registerSchemesAsPrivileged([{ scheme: SCHEME, privileges }]);
}

/** Cancels every request whose URL does not start with one of `allowedPrefixes`. */
export function restrictSession(pageSession: Session, allowedPrefixes: readonly string[]): void {
  pageSession.webRequest.onBeforeRequest(({ url }, callback) =>
    callback({ cancel: !allowedPrefixes.some((prefix) => url.startsWith(prefix)) }),
  );
  pageSession.setPermissionRequestHandler((_page, permission, callback) =>
    callback(permission === 'clipboard-sanitized-write' || permission === 'fullscreen'),
  );
  // The spell checker would download its dictionaries.
  pageSession.setSpellCheckerEnabled(false);
  pageSession.setSpellCheckerLanguages([]);
}

/** Serves the window from this process, without a port, and blocks all its other requests. */
export function serveAppProtocol(
  handleRequest: (request: Request) => Response | Promise<Response>,
): void {
  protocol.handle(SCHEME, (request) => handleRequest(request));
  restrictSession(session.defaultSession, [PAGE_URL, 'data:', 'blob:', 'devtools:']);
}
