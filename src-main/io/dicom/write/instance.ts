import { TRANSFER_SYNTAX } from '../header/read-header';
import { toTaggedDataSet, type KeywordAttributes } from './encode';
import { encodeDataSet, type EncodedElements } from './encode-elements';

export interface InstanceIdentity {
  readonly classUid: string;
  readonly uid: string;
  readonly version: string;
}

const IMPLEMENTATION_UID = '2.25.188412736250914405731862094517730268413';
const META_VERSION = Uint8Array.of(0, 1).buffer;

/** The file meta group and the elements that differ between instances. */
export function encodeInstance(
  { classUid, uid, version }: InstanceIdentity,
  instanceAttributes: KeywordAttributes,
): EncodedElements[] {
  const meta = encodeDataSet(
    toTaggedDataSet({
      FileMetaInformationVersion: META_VERSION,
      MediaStorageSOPClassUID: classUid,
      MediaStorageSOPInstanceUID: uid,
      TransferSyntaxUID: TRANSFER_SYNTAX.explicit,
      ImplementationClassUID: IMPLEMENTATION_UID,
      ImplementationVersionName: `MIDPLANE_${version}`.slice(0, 16),
    }),
  );
  const attributes = toTaggedDataSet({
    ...instanceAttributes,
    FileMetaInformationGroupLength: meta.values().reduce((sum, { length }) => sum + length, 0),
    SOPClassUID: classUid,
    SOPInstanceUID: uid,
  });
  return [meta, encodeDataSet(attributes)];
}
