// The `visit` grouping policy: scans are of one visit unless their headers or names say otherwise.
import path from 'node:path';
import { isWithinDirectory } from '../../io/cohort/layout';
import type { GroupingInput } from './grouping-input';
import { partitionByAttributes, type Attributes } from './partition';

const BIDS_DATA_TYPE_DIRECTORY = /\/(anat|func|dwi|perf|pet|fmap|ct)$/;
const VISIT_WORDS =
  /(?<![a-z])(ses-[a-z\d]+|(?:visit|session|study|timepoint|tp|week|month|day)[-_ ]?\d+|baseline|follow[-_ ]?up\d*|(?:pre|post)[-_ ]?op|(?:19|20)\d\d-?[01]\d-?[0-3]\d)/g;
const SEPARATORS = /[-_ ]/g;

const findVisitWords = (name: string): string | undefined =>
  name.toLowerCase().match(VISIT_WORDS)?.join().replace(SEPARATORS, '');

function getVisitAttributes({ path: file, patient, dicom, isExplicit }: GroupingInput): Attributes {
  if (dicom) return { ...patient, studyUid: dicom.studyUid, studyDate: dicom.studyDate };
  const name = path.posix.basename(file);
  const directory = path.posix.dirname(file).replace(BIDS_DATA_TYPE_DIRECTORY, '');
  const visit = findVisitWords(name) ?? findVisitWords(path.posix.basename(directory));
  // A BIDS name identifies the visit, and files that the user chose one by one belong together.
  const ignoresDirectory = isExplicit || name.startsWith('sub-');
  return { ...patient, visit, directory: ignoresDirectory ? undefined : directory };
}

/** Equal for one acquisition at two visits, such as `t1.nii` and `t1_followup.nii`. */
const getNameWithoutVisit = (file: string): string =>
  path.posix.basename(file).toLowerCase().replace(VISIT_WORDS, '').replace(SEPARATORS, '');

/** Merges groups of scans into visits. `getPrimaryScan` gives the scan that represents a group. */
export function mergeIntoVisits<Group>(
  groups: readonly Group[],
  getPrimaryScan: (group: Group) => GroupingInput,
): Group[][] {
  const entries = groups.map((group) => {
    const scan = getPrimaryScan(group);
    const name = scan.dicom ? undefined : getNameWithoutVisit(scan.path);
    return { group, scan, name, attributes: getVisitAttributes(scan) };
  });
  const visits = partitionByAttributes(entries, {
    getAttributes: ({ attributes }) => attributes,
    getPriority: ({ scan }) => Number(Boolean(scan.dicom)),
    canJoin({ scan, name, attributes: { directory } }, { items }) {
      const isRepeated = items.some(
        (other) => name !== undefined && other.name === name && other.scan.path !== scan.path,
      );
      // A file belongs only to a DICOM study in its own directory or below it.
      const [{ scan: first }] = items;
      return (
        !isRepeated && (!directory || !first.dicom || isWithinDirectory(directory, first.path))
      );
    },
  });
  return visits.map((visit) => visit.map(({ group }) => group));
}
