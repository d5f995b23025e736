import { CancelledError } from '@shared/errors';

/**
 * Caches results by owner (usually a scan id) and key, and evicts the least recently used owner.
 */
export class ResultCache {
  private readonly owners = new Map<string, Map<string, Promise<unknown>>>();

  constructor(private readonly maxOwnerCount: number) {}

  async memoise<Result>(
    owner: string,
    key: string,
    compute: () => Result | Promise<Result>,
  ): Promise<Result> {
    const results = this.touchOwner(owner);
    const cached = results.get(key) as Promise<Result> | undefined;
    if (cached) {
      return cached.catch((error: unknown) => {
        // The job that was computing this result was cancelled, so this job computes it again.
        if (error instanceof CancelledError) return this.memoise(owner, key, compute);
        throw error;
      });
    }
    const pending = Promise.resolve().then(compute);
    results.set(key, pending);
    pending.catch(() => results.delete(key));
    return pending;
  }

  evict(owner: string): void {
    this.owners.delete(owner);
  }

  private touchOwner(owner: string): Map<string, Promise<unknown>> {
    const results = this.owners.get(owner) ?? new Map<string, Promise<unknown>>();
    this.owners.delete(owner);
    this.owners.set(owner, results);
    for (const staleOwner of [...this.owners.keys()].slice(0, -this.maxOwnerCount))
      this.evict(staleOwner);
    return results;
  }
}
