// Gives a derived scan of a study the correction of its parent scan, and checks that they match.
import path from 'node:path';
import { createDiagnostic, withSeverity, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Grid } from '@shared/geometry/grid';
import {
  countSharedSubjectWords,
  haveDifferentCaseNumbers,
  mayBeSameSubject,
  parseScanName,
  removeDirectoryRoles,
  type ScanName,
} from '../../io/discovery/scan-names';
import type { RegistrationCheck } from './check-registration';
import { isOnLattice, measureCornerDistanceMm, type GridRelation } from './grid-relation';
import { findParentScan, type ParentEvidence } from './parent-scan';
import { haveSamePatientId } from './patient-check';
import { formatScanName, type ScanDescriptor } from './scan-descriptor';

interface PlacedScan {
  readonly descriptor: ScanDescriptor;
  readonly grid: Grid;
}

function getEvidence({ descriptor: { input, series, header }, grid }: PlacedScan): ParentEvidence {
  const { description = '', uid, referencedSeriesUid } = header;
  return {
    name: parseScanName(series === undefined ? path.basename(input) : description),
    geometry: grid,
    uid,
    // The phase volume of a series belongs to the magnitude volume of that series.
    referencedSeriesUid: referencedSeriesUid ?? uid?.split('/')[0],
  };
}

function checkLabelMapGrid(
  labelMap: PlacedScan,
  parent: PlacedScan,
  relation: GridRelation,
): Diagnostic[] {
  if (isOnLattice(relation)) return [];
  const parentName = formatScanName(parent.descriptor);
  if (relation !== 'same-shape') {
    return [createDiagnostic('labels.grid-differs', { parent: parentName })];
  }
  const distanceMm = measureCornerDistanceMm(labelMap.grid, parent.grid);
  return [createDiagnostic('labels.position-mismatch', { parent: parentName, distanceMm })];
}

/** The file names, or else the directories, as in `p02/lesion.nii` and `p01/t1.nii`. */
function getIdentifyingNames(labelMap: PlacedScan, parent: PlacedScan): ScanName[] {
  const [labelName, parentName] = [labelMap, parent].map((scan) => getEvidence(scan).name);
  const paths = [labelMap, parent].map(({ descriptor }) =>
    removeDirectoryRoles(path.resolve(descriptor.input, '..').replaceAll(path.sep, '/')).split('/'),
  );
  const index = paths[0].findIndex((directory, depth) => directory !== paths[1][depth]);
  const usesDirectories =
    index >= 0 &&
    index < paths[1].length &&
    countSharedSubjectWords(labelName, parentName) === 0 &&
    !haveDifferentCaseNumbers(labelName, parentName);
  return usesDirectories
    ? [labelName, parentName].map(({ words }, scan) =>
        parseScanName([paths[scan][index], ...words].join('_')),
      )
    : [labelName, parentName];
}

function checkLabelMapName(labelMap: PlacedScan, parent: PlacedScan): Diagnostic[] {
  if ([labelMap, parent].some(({ descriptor }) => descriptor.series !== undefined)) return [];
  const [labelName, parentName] = getIdentifyingNames(labelMap, parent);
  const mismatch = createDiagnostic('labels.name-mismatch', {
    parent: formatScanName(parent.descriptor),
  });
  if (haveDifferentCaseNumbers(labelName, parentName)) return [mismatch];
  // `ann_seg` and `bob_t1` may be two patients, but `wm_mask` and `bob_t1` have the same form.
  const hasSameForm = labelName.subjectWords.length === parentName.subjectWords.length;
  return hasSameForm && !mayBeSameSubject(labelName, parentName)
    ? [withSeverity(mismatch, 'warning')]
    : [];
}

/** `candidates` are the checks of the study's scans that are not derived. */
export function checkDerivedScan(
  derived: PlacedScan & { readonly isLabelMap: boolean },
  candidates: readonly RegistrationCheck[],
): Pick<RegistrationCheck, 'parent' | 'referenceFromScan' | 'diagnostics'> {
  const { parent, relation, alternatives } = findParentScan(
    getEvidence(derived),
    candidates.map((check) => ({ ...check, ...getEvidence(check) })),
    { isSinglePatient: true },
  );
  // Without a patient ID, only the grid and the name show that a label map is of this patient.
  const needsEvidence =
    derived.isLabelMap &&
    candidates.length > 0 &&
    !candidates.some(({ descriptor }) => haveSamePatientId(descriptor, derived.descriptor));
  if (!parent) {
    const isUncertain = needsEvidence || candidates.some((check) => check.referenceFromScan);
    return { diagnostics: isUncertain ? [createDiagnostic('labels.parent-not-found')] : [] };
  }
  const { referenceFromScan } = parent;
  const diagnostics = needsEvidence
    ? [...checkLabelMapGrid(derived, parent, relation), ...checkLabelMapName(derived, parent)]
    : [];
  if (parent.diagnostics.some((entry) => entry.severity === 'review')) {
    const parentName = formatScanName(parent.descriptor);
    diagnostics.push(createDiagnostic('labels.parent-may-not-overlay', { parent: parentName }));
  }
  const alternative = alternatives.find((other) => other.referenceFromScan !== referenceFromScan);
  if (alternative) {
    diagnostics.push(
      createDiagnostic('labels.parent-ambiguous', {
        parent: formatScanName(parent.descriptor),
        alternative: formatScanName(alternative.descriptor),
      }),
    );
  }
  return { parent: parent.descriptor, referenceFromScan, diagnostics };
}
