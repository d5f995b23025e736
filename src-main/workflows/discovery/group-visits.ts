// Groups discovered scans by the `visit` policy, which the window uses.
import path from 'node:path';
import { getBidsSession } from '../../io/cohort/bids';
import { estimateFileMetadata } from '../../io/discovery/file-metadata';
import { isNamedAfter, parseScanName } from '../../io/discovery/scan-names';
import { groupScansIntoStudies } from './group-studies';
import type { GroupingInput } from './grouping-input';
import { findParentScan } from './parent-scan';
import { getPatientIdentifiers } from './patient-check';
import type { ScanDescriptor } from './scan-descriptor';

export interface VisitScan {
  readonly descriptor: ScanDescriptor;
  /** The scan from which it was derived. It leaves the visit if that scan does. */
  readonly parent?: ScanDescriptor;
}

const toForwardSlashes = (file: string): string => file.replaceAll(path.sep, '/');

async function createGroupingInput(
  descriptor: ScanDescriptor,
  id: string,
  isExplicit: boolean,
): Promise<GroupingInput & { readonly descriptor: ScanDescriptor }> {
  const { input, series, header } = descriptor;
  const common = { descriptor, id, patient: getPatientIdentifiers(descriptor), isExplicit };
  if (series !== undefined) {
    const location = toForwardSlashes(header.location ?? input);
    const dicom = {
      source: location,
      studyUid: header.studyUid,
      studyDate: header.study?.studyDate,
    };
    return { ...common, path: location, dicom, geometry: header.size };
  }
  const { labels, grid } = await estimateFileMetadata(input);
  return {
    ...common,
    path: toForwardSlashes(input),
    bidsSession: getBidsSession({ root: path.parse(input).root, bids: false }, input),
    isLabelMap: labels,
    geometry: grid ?? header.size,
  };
}

/** Any file may be derived from the scan that it is named after, as `t2_zmap` is from `t2`. */
function addNamedParents(scans: readonly VisitScan[]): VisitScan[] {
  const files = scans
    .filter(({ descriptor }) => descriptor.series === undefined)
    .map(({ descriptor }) => ({
      descriptor,
      name: parseScanName(path.basename(descriptor.input)),
    }));
  const namedParents = new Map(
    files.map((file) => {
      const candidates = files.filter(
        ({ name }) => name.words.length < file.name.words.length && isNamedAfter(file.name, name),
      );
      return [file.descriptor, findParentScan(file, candidates).parent?.descriptor];
    }),
  );
  return scans.map(({ descriptor, parent }) => ({
    descriptor,
    parent: parent ?? namedParents.get(descriptor),
  }));
}

/** `explicitPaths` are those that the user chose one by one. It reads no voxels. */
export async function groupScansIntoVisits(
  descriptors: readonly ScanDescriptor[],
  explicitPaths: readonly string[],
): Promise<VisitScan[][]> {
  const inputs = [];
  for (const [index, descriptor] of descriptors.entries()) {
    const isExplicit = explicitPaths.includes(descriptor.input);
    inputs.push(await createGroupingInput(descriptor, String(index), isExplicit));
  }
  return groupScansIntoStudies(inputs, 'visit').map(({ scans }) =>
    addNamedParents(
      scans.map(({ scan, parent }) => ({
        descriptor: scan.descriptor,
        parent: parent?.descriptor,
      })),
    ),
  );
}
