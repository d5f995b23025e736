// What file and directory names say about a scan's content and its patient.
import path from 'node:path';
import { getScanStem } from '../scans/file-names';

const LABEL_WORD =
  /^((brain|lesion|tumou?r)?(mask|seg|label)s?|segmentations?|labelmap|[ad]seg|aparc|wmparc|rois?|lesions?|gt|truth)$/;
/** Words that describe the image content, and so cannot identify a patient. */
const CONTENT_WORD =
  /^(t[12](w|c|ce|gd|star)?|flair|pd|dwi|adc|swi|bold|pet|ct|mri?|mprage|anat|image|img|scan|volume|vol|orig|raw|brain|head|tumou?r|manual|final|left|right)$/;
/** Further words that name a directory after its role in a dataset. */
const DIRECTORY_ROLE_WORD =
  /^(images|imgs|scans|volumes|data|nifti|nii|dicom|dcm|derivatives|annotations?|contours?|ground|groundtruth)$/;

const isNumber = (word = ''): boolean => /^\d/.test(word);

/** Lower-case words and numbers, without leading zeros. `t1` and `t2star` are single words. */
const splitWords = (text: string): string[] =>
  Array.from(
    text
      .normalize()
      .toLowerCase()
      .matchAll(/(?<!\p{L})t[12](?!\d)\p{L}*|\p{L}+|\d+/gu),
    ([word]) => word.replace(/^0+(?=\d)/, ''),
  );

const isDescriptive = (word: string): boolean => LABEL_WORD.test(word) || CONTENT_WORD.test(word);

export interface ScanName {
  readonly words: readonly string[];
  /** The words and numbers that may identify the patient. */
  readonly subjectWords: readonly string[];
  /** The numbers among `subjectWords`. */
  readonly numbers: readonly string[];
}

export function parseScanName(fileName: string): ScanName {
  // nnU-Net appends a channel number to the case number, as in `case01_0000`.
  const words = splitWords(getScanStem(fileName).replace(/(?<=\d)_000\d$/, ''));
  const subjectWords = words.filter((word) => !isDescriptive(word));
  return { words, subjectWords, numbers: subjectWords.filter(isNumber) };
}

export const hasLabelWord = (fileName: string): boolean =>
  parseScanName(fileName).words.some((word) => LABEL_WORD.test(word));

/**
 * A directory path (forward slashes) without the words that only say what it contains, so that
 * `labelsTr` equals `imagesTr`, and `masks/p01` equals `images/p01` and `p01/anat`.
 */
export const removeDirectoryRoles = (directory: string): string =>
  directory
    .split('/')
    .map((name) =>
      splitWords(name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '))
        .filter((word) => !isDescriptive(word) && !DIRECTORY_ROLE_WORD.test(word))
        .join(' '),
    )
    .filter(Boolean)
    .join('/');

const startsWith = (words: readonly string[], prefix: readonly string[]): boolean =>
  prefix.every((word, index) => words[index] === word);

const containsAll = (words: readonly string[], subset: readonly string[]): boolean =>
  subset.every((word) => words.includes(word));

/** `t1_mask` is named after `t1`. */
export const isNamedAfter = (derived: ScanName, scan: ScanName): boolean =>
  scan.words.length > 0 && startsWith(derived.words, scan.words);

/** True if the numbers of one name are a prefix of the other's. */
export const haveCompatibleNumbers = (a: ScanName, b: ScanName): boolean =>
  startsWith(a.numbers, b.numbers) || startsWith(b.numbers, a.numbers);

/** False for `sub02_seg` and `sub01_t1`, and for `ann_seg` and `bob_t1`. */
export function mayBeSameSubject(a: ScanName, b: ScanName): boolean {
  if (!haveCompatibleNumbers(a, b)) return false;
  if (containsAll(a.subjectWords, b.subjectWords) || containsAll(b.subjectWords, a.subjectWords)) {
    return true;
  }
  if (a.numbers.length + b.numbers.length > 0) {
    return String(a.numbers) === String(b.numbers) && a.subjectWords[0] === b.subjectWords[0];
  }
  // A single unknown word may name a structure, such as `hippocampus`, instead of a patient.
  const hasSingleWord = a.words.length === 1 || b.words.length === 1;
  return hasSingleWord && !a.words.some((word) => LABEL_WORD.test(word));
}

/** True if two names follow one pattern with different case numbers, as `sub02_seg` and `sub01_t1` do. */
export function haveDifferentCaseNumbers(a: ScanName, b: ScanName): boolean {
  const findDifference = (first: readonly string[], second: readonly string[]): number => {
    const index = first.findIndex((word, position) => word !== second[position]);
    return isNumber(first[index]) && isNumber(second[index]) ? index : -1;
  };
  const wordIndex = findDifference(a.words, b.words);
  if (wordIndex >= 0) return !/^(run|echo|acq|inv|flip|res)$/.test(a.words[wordIndex - 1] ?? '');
  const subjectIndex = findDifference(a.subjectWords, b.subjectWords);
  return subjectIndex > 0 && subjectIndex === a.subjectWords.findIndex(isNumber);
}

export const countSharedSubjectWords = (derived: ScanName, scan: ScanName): number =>
  scan.subjectWords.filter((word) => derived.subjectWords.includes(word)).length;

/** Higher for the scan from which `derived` was more probably made. */
export function scoreNameSimilarity(derived: ScanName, scan: ScanName): number {
  const sharedWordCount = scan.words.filter((word) => derived.words.includes(word)).length;
  return sharedWordCount + (isNamedAfter(derived, scan) ? 0.5 : 0);
}

export const getBidsSubject = (file: string): string | undefined =>
  /^sub-([^_.]+)_/.exec(path.basename(file))?.[1];

/** The stem of a phase image's magnitude, by the conventions of BIDS and dcm2niix. */
export const getMagnitudeStem = (stem: string): string =>
  stem.replace(/(?<=_part-)(phase|imag|real)(?=_[^/]*$)/, 'mag').replace(/_ph$/, '');

/** A BIDS field map shows no anatomy, whatever its values suggest. Its magnitude image does. */
export const isFieldMapStem = (stem: string): boolean =>
  /_(phasediff|phase[12]|fieldmap)$/.test(stem);

/** Equal for the echoes and parts of one acquisition, as BIDS and dcm2niix name them. */
export const getAcquisitionStem = (stem: string): string =>
  isFieldMapStem(stem)
    ? stem.replace(/[^_]+$/, 'magnitude')
    : stem.replace(/_(echo-\d+|part-[a-z]+|e\d+|real|imaginary)(?=_|$)|(?<=_magnitude)\d$/g, '');
