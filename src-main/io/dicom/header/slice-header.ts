import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { TAG } from './attributes';
import { getSequenceItems, type DataSet } from './data-set';
import { flattenFunctionalGroups } from './image';
import { readDicomHeader } from './read-header';
import type { DicomImage, DicomSlice } from './slice';

type GroupFlattener = (set: DataSet, groups: DataSet | undefined) => DataSet;

/**
 * Returns a function that reads a slice's header again, with its functional groups flattened. The
 * frames of one file share one read. Any other header read invalidates the function's results.
 */
export function createSliceHeaderReader(
  flatten: GroupFlattener = flattenFunctionalGroups,
): (slice: DicomSlice) => DataSet {
  let cached: { image: DicomImage; shared: DataSet; perFrame: DataSet[] } | undefined;
  return ({ image, frame }) => {
    if (cached?.image !== image) {
      const { file } = image;
      const set = readDicomHeader(file)?.set;
      if (!set) throw new InputError(createDiagnostic('dicom.file-changed', { file: file.name }));
      const shared = flatten(set, getSequenceItems(set, TAG.sharedGroups)[0]);
      cached = { image, shared, perFrame: getSequenceItems(set, TAG.perFrameGroups) };
    }
    return flatten(cached.shared, cached.perFrame[frame]);
  };
}

export const readSliceHeader = (slice: DicomSlice): DataSet => createSliceHeaderReader()(slice);
