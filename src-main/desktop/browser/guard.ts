import { timingSafeEqual } from 'node:crypto';

export interface HostIdentity {
  readonly port: number;
  readonly token: string;
}

function matchesToken(actual: string, token: string): boolean {
  const actualBytes = Buffer.from(actual);
  const tokenBytes = Buffer.from(token);
  return actualBytes.length === tokenBytes.length && timingSafeEqual(actualBytes, tokenBytes);
}

/**
 * The reason to reject a request, or undefined to accept it. The token excludes other local users,
 * the `Host` check prevents DNS rebinding, and the `Origin` check excludes other pages in the
 * browser.
 */
export function getRejectionReason(
  request: Request,
  { port, token }: HostIdentity,
): string | undefined {
  const host = request.headers.get('host');
  const origin = request.headers.get('origin');
  if (host !== `127.0.0.1:${port}` && host !== `localhost:${port}`) {
    return `The Host header must be 127.0.0.1:${port} or localhost:${port}.`;
  }
  if (origin !== null && origin !== `http://${host}`)
    return 'Cross-origin requests are not allowed.';
  if (matchesToken(new URL(request.url).pathname.split('/')[1], token)) return undefined;
  return 'The access token is missing or invalid. Use the full address that Midplane printed at its last start.';
}
