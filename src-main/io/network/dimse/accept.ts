import { TRANSFER_SYNTAX } from '../../dicom/header/read-header';
import { STORAGE_CLASS_ROOT } from '../storage-classes';
import { chooseTransferSyntax } from '../syntaxes';
import { Association } from './association';
import { SERVICE_CLASS_UID } from './command';
import { CONTEXT_RESULT, MAX_PDU_BYTES, PDU_TYPE, encodeAssociatePdu } from './pdu';
import type { PresentationContext, AssociatePdu } from './pdu';
import type { PduSocket } from './pdu-socket';

/** Private SOP classes are accepted too, so that one vendor object does not fail a whole study. */
const isSupportedClass = (classUid: string): boolean =>
  classUid === SERVICE_CLASS_UID.echo ||
  classUid.startsWith(`${STORAGE_CLASS_ROOT}.`) ||
  (classUid !== '' && !classUid.startsWith('1.2.840.10008.'));

function createContextResponse(context: PresentationContext): PresentationContext {
  const syntax = chooseTransferSyntax(context.syntaxes);
  const { accepted, classUnknown, syntaxUnknown } = CONTEXT_RESULT;
  const result = isSupportedClass(context.classUid)
    ? syntax
      ? accepted
      : syntaxUnknown
    : classUnknown;
  return { ...context, syntaxes: [syntax ?? TRANSFER_SYNTAX.implicit], result };
}

/** Accepts a request for an association, with each supported context. */
export async function acceptAssociation(
  pduSocket: PduSocket,
  request: AssociatePdu,
): Promise<Association> {
  const contexts = request.contexts.map(createContextResponse);
  await pduSocket.write(
    encodeAssociatePdu(PDU_TYPE.accept, { ...request, contexts, maxPduBytes: MAX_PDU_BYTES }),
  );
  const acceptedContexts = contexts
    .filter(({ result }) => result === CONTEXT_RESULT.accepted)
    .map(({ id, classUid, syntaxes: [syntax] }) => ({ id, classUid, syntax }));
  return new Association(pduSocket, acceptedContexts, request.maxPduBytes);
}
