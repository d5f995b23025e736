import { truncateSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compareScansCall } from '@shared/api/compare';
import { listScansCall, openReferenceCall } from '@shared/api/scans';
import { checkScanCall } from '@shared/api/study';
import { createIdentity } from '@shared/geometry/affine';
import { createTemporaryHome, startHost } from '../desktop/host';
import { createSlices, writeDicomDirectory } from '../dicom/series';
import { createLesionMask, t1, writeInputScans } from '../study/visit';
import { catchDiagnostic, getCodes } from '../support/diagnostics';

async function openInWindow(directory: string) {
  createTemporaryHome();
  const { request, source } = await startHost(directory);
  const entries = await request(listScansCall, { source });
  const findEntry = (label: string) => entries.find((entry) => entry.label === label);
  return { request, entries, findEntry };
}

it('lists a label map of a sibling directory in the visit of its scan', async () => {
  const resolvePath = await writeInputScans({
    'imagesTr/case01_0000.nii': t1,
    'labelsTr/case01.nii': createLesionMask(t1),
  });
  const { findEntry } = await openInWindow(resolvePath('in'));
  const { id, visit } = findEntry('case01_0000.nii');
  expect(findEntry('case01.nii')).toMatchObject({ visit, parentId: id });
});

it('opens the first readable anatomical scan as the reference, and checks a mask against it', async () => {
  const mask = { ...createLesionMask(t1), affine: createIdentity() };
  const resolvePath = await writeInputScans({ 'a.nii': mask, 'b.nii': t1, 'c.nii': t1 });
  truncateSync(resolvePath('in', 'b.nii'), 1000);
  const { request, findEntry } = await openInWindow(resolvePath('in'));
  const candidates = ['a.nii', 'b.nii', 'c.nii'].map((label) => findEntry(label).id);
  const [maskId, truncatedId, referenceId] = candidates;
  expect(await request(openReferenceCall, { candidates })).toMatchObject({
    referenceId,
    isDerived: false,
    unreadable: [{ id: truncatedId }],
  });
  const { warnings } = await request(checkScanCall, { reference: referenceId, scan: maskId });
  expect(getCodes(warnings)).toEqual(['labels.position-mismatch']);
});

it('refuses to compare two patients', async () => {
  const images = [...createSlices(), ...createSlices({ series: 5 }, { PatientID: 'P2' })];
  const { request, entries } = await openInWindow(writeDicomDirectory(images));
  const [baseline, followUp] = entries.map(({ id }) => id);
  const diagnostic = await catchDiagnostic(() => request(compareScansCall, { baseline, followUp }));
  expect(diagnostic.code).toBe('discovery.different-patients');
});
