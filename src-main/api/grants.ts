import { createHmac, timingSafeEqual } from 'node:crypto';
import { statSync } from 'node:fs';
import path from 'node:path';
import type { Grant } from '@shared/api/contract';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';

export interface GrantClaims {
  readonly access: 'read' | 'write';
  readonly path: string;
  /** Other paths that were selected together with `path`. */
  readonly others?: readonly string[];
  readonly series?: string;
  /** The content's fingerprint when the scan was opened, to detect a later change. */
  readonly fingerprint?: string;
  /**
   * The modification time. It gives a modified file a new id, and so invalidates cached results.
   */
  readonly changedMs?: number;
}

export const getGrantedPaths = ({ path, others = [] }: GrantClaims): string[] => [path, ...others];

function changedMs(file: string): number | undefined {
  try {
    return statSync(file).mtimeMs;
  } catch {
    // The reader reports the error.
    return undefined;
  }
}

/**
 * A grant's id is its `GrantClaims`, signed with a per-run key that the window never receives. Any
 * thread can therefore issue and verify grants without a shared table.
 */
export class Grants {
  constructor(private readonly key: Uint8Array) {}

  grantRead(file: string, series?: string, others?: readonly string[]): Grant {
    return this.issue({ access: 'read', path: file, others, series, changedMs: changedMs(file) });
  }

  /** One grant for paths that were selected together, or undefined for an empty list. */
  grantReadAll([file, ...others]: readonly string[]): Grant | undefined {
    if (file === undefined) return undefined;
    return this.grantRead(file, undefined, others.length > 0 ? others : undefined);
  }

  grantWrite(file: string): Grant {
    return this.issue({ access: 'write', path: file });
  }

  issue(claims: GrantClaims): Grant {
    const file = path.resolve(claims.path);
    const content = Buffer.from(JSON.stringify({ ...claims, path: file })).toString('base64url');
    return { id: this.sign(content), name: path.basename(file) || file };
  }

  verify(id: string, access: GrantClaims['access']): GrantClaims {
    const [content] = id.split('.');
    const actual = Buffer.from(id);
    const expected = Buffer.from(this.sign(content));
    if (actual.length === expected.length && timingSafeEqual(actual, expected)) {
      const claims = JSON.parse(Buffer.from(content, 'base64url').toString()) as GrantClaims;
      if (claims.access === access) return claims;
    }
    throw new UsageError(createDiagnostic('api.invalid-grant', { access }));
  }

  private sign(content: string): string {
    return `${content}.${createHmac('sha256', this.key).update(content).digest('base64url')}`;
  }
}
