// The one rule that finds the scan from which a label map, phase image or projection was derived.
import {
  countSharedSubjectWords,
  isNamedAfter,
  mayBeSameSubject,
  scoreNameSimilarity,
  type ScanName,
} from '../../io/discovery/scan-names';
import {
  GRID_RELATIONS,
  classifyGridRelation,
  isOnLattice,
  type GridRelation,
  type GridOrShape,
} from './grid-relation';

export interface ParentEvidence {
  readonly name: ScanName;
  readonly geometry?: GridOrShape;
  /** As in `SeriesSummary`. That of a joined CT contains the UID of each part. */
  readonly uid?: string;
  /** The series on which a DICOM segmentation or structure set was drawn. */
  readonly referencedSeriesUid?: string;
}

export interface ParentMatch<Candidate> {
  /** Absent if no candidate matches, or if the names leave the patient open. */
  readonly parent?: Candidate;
  readonly relation: GridRelation;
  /** Other candidates that may be the parent. */
  readonly alternatives: readonly Candidate[];
}

export interface ParentSearchOptions {
  /** All candidates are of one patient, so a file name need not identify the patient. */
  readonly isSinglePatient?: boolean;
  /** An equal field of view or shape alone is not a match. */
  readonly isStrict?: boolean;
}

interface RelatedCandidate<Candidate> {
  readonly candidate: Candidate;
  readonly name: ScanName;
  readonly relation: GridRelation;
}

function filterByMaxScore<Item>(items: readonly Item[], getScore: (item: Item) => number): Item[] {
  const maxScore = items.reduce((max, item) => Math.max(max, getScore(item)), -Infinity);
  return items.filter((item) => getScore(item) === maxScore);
}

/** Empty unless the names identify one patient. A word such as `t1` cannot choose between patients. */
function filterBySubject<Item extends { readonly name: ScanName }>(
  derivedName: ScanName,
  items: readonly Item[],
): Item[] {
  const best = filterByMaxScore(items, ({ name }) => countSharedSubjectWords(derivedName, name));
  const subjects = new Set(best.map(({ name }) => String(name.subjectWords)));
  return subjects.size === 1 ? best : best.filter(({ name }) => isNamedAfter(derivedName, name));
}

const isT1 = ({ name }: { readonly name: ScanName }): boolean =>
  name.words.some((word) => /^t1w?$/.test(word));

/**
 * A series that `derived` references matches. Otherwise a candidate matches if `derived` is named
 * after it or lies on its voxel lattice. If none does, one with the same field of view or shape
 * matches. Among the matches, the most similar name wins, then the closest grid, then a T1.
 */
export function findParentScan<Candidate extends ParentEvidence>(
  derived: ParentEvidence,
  candidates: readonly Candidate[],
  { isSinglePatient = false, isStrict = false }: ParentSearchOptions = {},
): ParentMatch<Candidate> {
  const referenced = candidates.filter(
    ({ uid = '' }) =>
      derived.referencedSeriesUid && uid.split(/[+/#]/).includes(derived.referencedSeriesUid),
  );
  const eligible = (referenced.length > 0 ? referenced : candidates)
    .filter(({ name }) => isSinglePatient || mayBeSameSubject(derived.name, name))
    .map((candidate): RelatedCandidate<Candidate> => {
      const relation = classifyGridRelation(derived.geometry, candidate.geometry);
      return { candidate, name: candidate.name, relation };
    });
  const strongMatches = eligible.filter(
    ({ name, relation }) =>
      referenced.length > 0 || isNamedAfter(derived.name, name) || isOnLattice(relation),
  );
  const matches =
    isStrict || strongMatches.length > 0
      ? strongMatches
      : eligible.filter(({ relation }) => relation !== 'unrelated');
  const bestByName = filterByMaxScore(
    isSinglePatient ? matches : filterBySubject(derived.name, matches),
    ({ name }) => scoreNameSimilarity(derived.name, name),
  );
  const ties = filterByMaxScore(bestByName, ({ relation }) => GRID_RELATIONS.indexOf(relation));
  const best = ties.find(isT1) ?? ties[0];
  if (!best) {
    return { relation: 'unrelated', alternatives: matches.map(({ candidate }) => candidate) };
  }
  // If the name indicates one scan and the grid another, either may be the parent.
  const conflicts = isOnLattice(best.relation)
    ? []
    : matches.filter(({ relation }) => isOnLattice(relation));
  const alternatives = [...ties, ...conflicts]
    .filter((match) => match !== best)
    .map(({ candidate }) => candidate);
  return { parent: best.candidate, relation: best.relation, alternatives };
}
