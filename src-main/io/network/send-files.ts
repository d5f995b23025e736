import { NetworkError, type Sent } from '@shared/archive/archive';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { ignoreProgress } from '@shared/progress';
import type { SendOptions } from './archive';
import { checkEarlierResults } from './earlier-results';
import { findStoredObjects } from './inventory';
import { findOutgoingObjects, type OutgoingObject } from './outgoing';
import type { ArchiveProtocol } from './protocol';
import { UNCONFIRMED_OUTCOME, type StoreOutcome } from './store-outcome';

type StoreOutcomes = Map<OutgoingObject, StoreOutcome>;

async function storeAll(
  protocol: ArchiveProtocol,
  objects: readonly OutgoingObject[],
  { signal, progress = ignoreProgress }: SendOptions,
): Promise<StoreOutcomes> {
  const outcomes: StoreOutcomes = new Map();
  function recordOutcome(object: OutgoingObject, outcome: StoreOutcome): void {
    outcomes.set(object, outcome);
    progress(`Sending ${outcomes.size} of ${objects.length}`, outcomes.size / objects.length);
  }
  try {
    if (objects.length > 0) await protocol.store(objects, recordOutcome, signal);
  } catch (error) {
    if (!(error instanceof NetworkError) || outcomes.size === 0) throw error;
    // The acknowledged objects stay in the archive, so the result must say which they are.
    const outcome = { stored: false, diagnostic: error.reason, transient: error.transient };
    for (const object of objects) if (!outcomes.has(object)) outcomes.set(object, outcome);
  }
  return outcomes;
}

/** Replaces each ambiguous outcome by the result of searching the archive for its object. */
async function verifyOutcomes(
  protocol: ArchiveProtocol,
  outcomes: StoreOutcomes,
  signal?: AbortSignal,
): Promise<StoreOutcomes> {
  const ambiguous = [...outcomes].filter(([, outcome]) => outcome.needsVerification);
  if (ambiguous.length === 0) return outcomes;
  const objects = ambiguous.map(([object]) => object);
  const storedObjects = await findStoredObjects(protocol, objects, signal).catch(
    (error: unknown) => {
      if (error instanceof NetworkError) return new Set<OutgoingObject>();
      throw error;
    },
  );
  if (!storedObjects) return outcomes;
  const verified = new Map(outcomes);
  for (const [object, outcome] of ambiguous) {
    if (storedObjects.has(object)) verified.set(object, { stored: true });
    else if (outcome.stored) verified.set(object, UNCONFIRMED_OUTCOME);
  }
  return verified;
}

function summariseWarnings(outcomes: readonly StoreOutcome[]): Diagnostic[] {
  const diagnostics = outcomes.flatMap(({ diagnostic }) => diagnostic ?? []);
  return [...Map.groupBy(diagnostics, (diagnostic) => JSON.stringify(diagnostic)).values()].map(
    (group) =>
      createDiagnostic('archive.stored-with-warning', {
        objectCount: group.length,
        cause: group[0],
      }),
  );
}

function checkDuplicateUids(objects: readonly OutgoingObject[]): Diagnostic[] {
  const duplicateCount = objects.length - new Set(objects.map((object) => object.instanceUid)).size;
  if (duplicateCount === 0) return [];
  return [createDiagnostic('archive.duplicate-instance-uids', { duplicateCount })];
}

export async function sendFiles(
  protocol: ArchiveProtocol,
  inputs: readonly string[],
  options: SendOptions,
): Promise<Sent> {
  const { skipHeld, signal, progress } = options;
  progress?.('Reading the headers', 0);
  const { objects, unreadable } = await findOutgoingObjects(inputs);
  const skipped = skipHeld ? await findStoredObjects(protocol, objects, signal) : new Set();
  const pending = objects.filter((object) => !skipped?.has(object));
  const outcomes = await verifyOutcomes(
    protocol,
    await storeAll(protocol, pending, options),
    signal,
  );
  const stored = [...outcomes.values()].filter((outcome) => outcome.stored);
  const refused = [...outcomes].flatMap(([{ file, instanceUid }, outcome]) =>
    outcome.stored
      ? []
      : { file, instanceUid, reason: outcome.diagnostic, transient: outcome.transient },
  );
  const canHaveEarlierResult = skipped && refused.length < objects.length;
  return {
    sent: stored.length,
    alreadyHeld: objects.length - pending.length,
    failed: [...unreadable, ...refused],
    warnings: [
      ...(skipped ? [] : [createDiagnostic('archive.inventory-unavailable')]),
      ...(canHaveEarlierResult ? await checkEarlierResults(protocol, objects, options) : []),
      ...checkDuplicateUids(objects),
      ...summariseWarnings(stored),
    ],
  };
}
