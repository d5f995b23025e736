import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { translateReadError } from '../../bytes/file-errors';
import { toUnreadableOutcome, type DataSetSource, type OutgoingObject } from '../outgoing';
import type { StoreOutcomeListener } from '../protocol';
import { UNCONFIRMED_OUTCOME, toStoreOutcome, type StoreOutcome } from '../store-outcome';
import { formatTransferSyntax } from '../syntaxes';
import { withAssociation, type DimsePeer, type ContextProposal } from './associate';
import type { Association } from './association';
import { DIMSE_OPERATION } from './command';
import { MAX_CONTEXT_COUNT } from './pdu';
import { transcodeDataSet, getUsableSyntaxes } from './transcode';

interface AssociationBatch {
  readonly objects: OutgoingObject[];
  readonly proposals: Map<string, ContextProposal>;
}

/** Splits the objects into as few associations as the limit on contexts allows. */
function splitIntoBatches(objects: readonly OutgoingObject[]): AssociationBatch[] {
  const batches: AssociationBatch[] = [];
  for (const object of objects) {
    const syntaxes = getUsableSyntaxes(object);
    const last = batches.at(-1);
    const fits = last && last.proposals.size + syntaxes.length <= MAX_CONTEXT_COUNT;
    const batch: AssociationBatch = fits ? last : { objects: [], proposals: new Map() };
    if (!fits) batches.push(batch);
    batch.objects.push(object);
    const { classUid } = object;
    for (const syntax of syntaxes) {
      batch.proposals.set(`${classUid} ${syntax}`, { classUid, syntaxes: [syntax] });
    }
  }
  return batches;
}

async function storeObject(
  association: Association,
  object: OutgoingObject,
): Promise<StoreOutcome> {
  const { classUid, instanceUid, syntax } = object;
  const [context] = getUsableSyntaxes(object).flatMap((usable) =>
    association.contexts.filter(
      (accepted) => accepted.classUid === classUid && accepted.syntax === usable,
    ),
  );
  if (!context) {
    const diagnostic = createDiagnostic('archive.context-rejected', {
      classUid,
      syntax: formatTransferSyntax(syntax),
    });
    return { stored: false, diagnostic, transient: false };
  }
  let dataSet: DataSetSource;
  try {
    dataSet = await transcodeDataSet(context.syntax, object);
  } catch (error) {
    if (!(error instanceof InputError)) throw translateReadError(object.file, error);
    return toUnreadableOutcome(error);
  }
  await association.sendRequest(
    context,
    { operation: DIMSE_OPERATION.store, instanceUid },
    dataSet,
  );
  const response = await association.receiveResponse();
  const outcome = toStoreOutcome(response.status, response.comment);
  const namesOtherObject = (response.instanceUid ?? instanceUid) !== instanceUid;
  return outcome.stored && namesOtherObject
    ? { ...UNCONFIRMED_OUTCOME, needsVerification: true }
    : outcome;
}

export async function storeObjects(
  peer: DimsePeer,
  objects: readonly OutgoingObject[],
  onOutcome: StoreOutcomeListener,
  signal?: AbortSignal,
): Promise<void> {
  for (const batch of splitIntoBatches(objects)) {
    await withAssociation(
      peer,
      { proposals: [...batch.proposals.values()], signal },
      async (association) => {
        for (const object of batch.objects)
          onOutcome(object, await storeObject(association, object));
      },
    );
  }
}
